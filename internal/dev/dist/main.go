// Dist writes what is shipped beside the source. Run it at the top of the checkout.
//
//	dist share DIR      the man page and completions, laid out as under a prefix
//	dist archives DIR   an archive for each platform, and their checksums
package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/cli"
)

// buildTags are those of make build.
const buildTags = "-tags=urfave_cli_no_docs"

// A file is one member of an archive.
type file struct {
	name    string
	content []byte
	mode    os.FileMode
}

func main() {
	log.SetFlags(0)
	var err error
	switch {
	case len(os.Args) == 3 && os.Args[1] == "share":
		err = write(os.Args[2], shareFiles()...)
	case len(os.Args) == 3 && os.Args[1] == "archives":
		err = writeArchives(os.Args[2])
	default:
		log.Fatal("usage: dist share|archives DIR")
	}
	if err != nil {
		log.Fatal(err)
	}
}

func shareFiles() []file {
	return []file{
		{"share/man/man1/urlsieve.1", []byte(cli.Program().ManPage()), 0o644},
		{"share/bash-completion/completions/urlsieve", []byte(cli.Program().Completion("bash")), 0o644},
		{"share/zsh/site-functions/_urlsieve", []byte(cli.Program().Completion("zsh")), 0o644},
		{"share/fish/vendor_completions.d/urlsieve.fish", []byte(cli.Program().Completion("fish")), 0o644},
	}
}

func write(dir string, files ...file) error {
	for _, f := range files {
		path := filepath.Join(dir, f.name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, f.content, f.mode); err != nil {
			return err
		}
	}
	return nil
}

func writeArchives(dir string) error {
	common := shareFiles()
	pages, _ := filepath.Glob("docs/*.md")
	reference, _ := filepath.Glob("docs/reference/*.md")
	for _, path := range slices.Concat(pages, reference, []string{"docs/run.svg", "README.md", "testdata/sample.csv"}) {
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		common = append(common, file{filepath.ToSlash(path), content, 0o644})
	}
	var sums []byte
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, processor := range []string{"amd64", "arm64"} {
			archive, err := platform{system, processor}.archive(common)
			if err == nil {
				err = write(dir, archive)
			}
			if err != nil {
				return err
			}
			fmt.Println(filepath.Join(dir, archive.name))
			sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive.content), archive.name)
		}
	}
	return write(dir, file{"SHA256SUMS", sums, 0o644})
}

type platform struct{ system, processor string }

func (p platform) runGo(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+p.system, "GOARCH="+p.processor), os.Stderr
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}

func (p platform) archive(common []file) (file, error) {
	binary, err := p.build()
	if err != nil {
		return file{}, err
	}
	notices, err := p.notices()
	if err != nil {
		return file{}, err
	}
	folder := fmt.Sprintf("urlsieve-%s-%s-%s", cli.Version, p.system, p.processor)
	files := append([]file{binary, notices}, common...)
	if p.system == "windows" {
		return packZip(folder, files)
	}
	return packTar(folder, files)
}

func (p platform) build() (file, error) {
	dir, err := os.MkdirTemp("", "urlsieve-dist-")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	binary := file{name: "urlsieve", mode: 0o755}
	if p.system == "windows" {
		binary.name += ".exe"
	}
	path := filepath.Join(dir, binary.name)
	if _, err := p.runGo("build", buildTags, "-trimpath", "-ldflags=-s -w", "-o", path, "."); err != nil {
		return file{}, err
	}
	binary.content, err = os.ReadFile(path)
	return binary, err
}

// notices gathers the licences of the libraries in the binary, which ask to travel with it.
func (p platform) notices() (file, error) {
	listed, err := p.runGo("list", buildTags, "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", ".")
	if err != nil {
		return file{}, err
	}
	var text bytes.Buffer
	for _, module := range slices.Compact(slices.Sorted(slices.Values(strings.Split(listed, "\n")))) {
		name, dir, _ := strings.Cut(module, " ")
		licences, _ := filepath.Glob(filepath.Join(dir, "LICEN[SC]E*"))
		for _, path := range licences {
			licence, err := os.ReadFile(path)
			if err != nil {
				return file{}, err
			}
			fmt.Fprintf(&text, "==== %s\n\n%s\n", name, licence)
		}
	}
	return file{"THIRD-PARTY-LICENSES", text.Bytes(), 0o644}, nil
}
