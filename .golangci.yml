version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    depguard:
      rules:
        cli:
          files: ["**/internal/cli/**", "!$test"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/internal/pipeline", desc: the run belongs to job}
        job:
          files: ["**/internal/job/**"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/internal/cli", desc: job parses nothing and prints nothing}
        formats:
          files: ["!**/internal/format/**", "!**/internal/guess/**", "!**/internal/dev/**", "!$test"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/internal/format/", desc: ask the table in format}
            - {pkg: "github.com/parquet-go", desc: ask the table in format}
        below-job:
          files: ["**/internal/{guess,output,format,pipeline,choose,seen,tune,rows,source,link,hint,sys}/**", "!$test"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/internal/job", desc: imports point down}
            - {pkg: "github.com/urlsieve/urlsieve/internal/crawl", desc: imports point down}
            - {pkg: "github.com/urlsieve/urlsieve/internal/cli", desc: imports point down}
        below-guess:
          files: ["**/internal/{output,format}/**", "!$test"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/internal/guess", desc: a format is handed its guesser}
        below-format:
          files: ["**/internal/{pipeline,choose,seen,tune,rows,source,link,hint,sys}/**", "!$test"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/internal/format", desc: "rows have a kind, and no format"}
            - {pkg: "github.com/urlsieve/urlsieve/internal/guess", desc: imports point down}
            - {pkg: "github.com/urlsieve/urlsieve/internal/output", desc: imports point down}
        rows:
          files: ["**/internal/rows/**", "**/internal/format/**", "!**/internal/format/parquet/**", "!**/internal/format/xlsx/**", "!$test"]
          deny:
            - {pkg: "compress/", desc: bytes come from source}
            - {pkg: "archive/", desc: bytes come from source}
            - {pkg: "github.com/klauspost/compress", desc: bytes come from source}
            - {pkg: "github.com/klauspost/pgzip", desc: bytes come from source}
            - {pkg: "github.com/mikelolasagasti/xz", desc: bytes come from source}
            - {pkg: "github.com/andybalholm/brotli", desc: bytes come from source}
        schedule:
          files: ["**/fetch/internal/schedule/**"]
          deny:
            - {pkg: "net/http", desc: schedule knows no HTTP}
            - {pkg: "github.com/urlsieve/urlsieve/fetch/internal/wire", desc: schedule knows no HTTP}
        wire-and-store:
          files: ["**/fetch/internal/wire/**", "**/fetch/internal/store/**"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/fetch/internal/schedule", desc: only the worker joins these}
        binary:
          files: ["!**/internal/dev/**", "!$test"]
          deny:
            - {pkg: "github.com/urlsieve/urlsieve/internal/dev", desc: tools stay out of the binary}
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
