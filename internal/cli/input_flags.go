package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

func (o *jobOptions) inputFlags() flags.Group {
	return flags.Group{Title: "Input", Flags: []flags.Flag{
		{Name: "format", Value: "auto|csv|lines|jsonl|json|xml|parquet|words|text", Initial: "auto", Set: flags.Text(&o.Input.Format),
			Usage: "how rows are written; in lines, commas and quotes are part of the URL; words cuts a line at blanks, as awk does; text finds the URLs in any text or HTML"},
		{Name: "column", Aliases: []string{"s", "select"}, Value: "NAME|N", Set: o.addColumn,
			Usage: "the URL column: a name, a number from 1, or a dotted JSON path; given several times, each file uses the last that it has (default: the one called url, else the one that holds URLs)"},
		{Name: "delimiter", Aliases: []string{"d"}, Value: "C", Set: flags.Into(&o.Input.Delimiter, parseDelimiter),
			Usage: "one character, or tab (default: detected among comma, semicolon, tab and bar)"},
		{Name: "quote", Value: "C|none", Set: flags.Into(&o.Input.NoQuotes, parseQuote),
			Usage: `'"', or none if quotes are text, as in most TSV files (default: '"')`},
		{Name: "has-header", Excludes: []string{"no-header"}, Set: flags.Switch(&o.Input.HasHeader),
			Usage: "the first row names the columns (default: detected)"},
		{Name: "no-header", Aliases: []string{"n"}, Set: flags.Switch(&o.Input.NoHeader),
			Usage: "the first row is data"},
		{Name: "base", Value: "URL", Set: flags.Into(&o.Input.Base, link.ParseBase),
			Usage: "resolve relative links, such as /about, against this URL; rows stay as written"},
		{Name: "split", Value: "SEP", Set: flags.Into(&o.Input.Split, parseSeparator),
			Usage: `a cell holds several URLs with this between them, such as '|' or '\n', or urls if it is prose; each gets its own row`},
		{Name: "member", Value: "GLOB", Repeatable: true, Set: func(glob string) error {
			o.Input.Members = append(o.Input.Members, glob)
			return nil
		}, Usage: "read only the files of a folder or a zip that match (default: all but hidden ones)"},
		{Name: "bad-files", Value: "fail|skip", Initial: "fail", Set: flags.Into(&o.SkipBadFiles, func(fate string) (bool, error) { return fate == "skip", nil }),
			Usage: "what to do with a file that cannot be read to its end; skip warns, keeps its rows so far, and goes on"},
		{Name: "encoding", Value: "NAME", Set: flags.Into(&o.Input.Encoding, source.EncodingByName),
			Usage: "decode from this, such as windows-1252, and write UTF-8 (default: UTF-8 and UTF-16 are detected)"},
		{Name: "max-row-size", Value: "SIZE", Initial: "16MiB", Set: flags.Into(&o.Input.MaxRow, parseRowSize),
			Usage: "a longer row is an error"},
		{Name: "threads", Value: "N", Set: flags.Into(&o.Threads, flags.Positive(flags.ParseCount)),
			Usage: fmt.Sprintf("cores to use, up to %d (default: all)", job.MaxThreads)},
	}}
}

func (o *jobOptions) addColumn(name string) error {
	if o.Input.Column != "" {
		if len(o.Input.Columns) == 0 {
			o.Input.Columns = []string{o.Input.Column}
		}
		o.Input.Columns = append(o.Input.Columns, name)
	}
	return flags.Text(&o.Input.Column)(name)
}

func parseDelimiter(text string) (byte, error) {
	if text == `\t` || strings.EqualFold(text, "tab") {
		return '\t', nil
	}
	if len(text) != 1 || strings.ContainsAny(text, "\"\r\n\x00") {
		return 0, fmt.Errorf("%q is not tab or one ASCII character other than a quote or a line break", text)
	}
	return text[0], nil
}

// parseQuote reports whether quotes are text.
func parseQuote(text string) (bool, error) {
	if text != `"` && !strings.EqualFold(text, "none") {
		return false, fmt.Errorf(`%q is not '"' or none`, text)
	}
	return text != `"`, nil
}

func parseSeparator(text string) (string, error) {
	if text == "" {
		return "", errors.New("needs a separator, such as '|'")
	}
	if strings.EqualFold(text, "tab") {
		return "\t", nil
	}
	return strings.NewReplacer(`\n`, "\n", `\r`, "\r", `\t`, "\t").Replace(text), nil
}

func parseRowSize(text string) (int, error) {
	size, err := flags.Positive(flags.ParseSize)(text)
	if size > rows.LargestMaxRow {
		return 0, fmt.Errorf("must be at most 1GiB, not %q", text)
	}
	return int(size), err
}
