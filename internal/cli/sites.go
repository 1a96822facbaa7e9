package cli

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/sites"
)

// sitesFlag returns --sites. pool is nil for a command that makes no requests.
func sitesFlag(keys *job.KeySettings, pool *fetch.Sites) flags.Flag {
	return flags.Flag{Name: "sites", Value: "FILE",
		Usage: "a TOML file that gives sites their own drop-param and keep-param, and for downloads rate, host-rate, host-workers, header and ignore-robots",
		Set: func(path string) error {
			var params job.SiteParams
			var own fetch.Sites
			readHeader := func(lines []string) (http.Header, error) { return siteHeader(lines, filepath.Dir(path)) }
			if pool == nil { // such a command needs no secret
				readHeader = func([]string) (http.Header, error) { return nil, nil }
			}
			err := sites.Read(path, []sites.Setting{
				{Name: "drop-param", Repeatable: true, Set: forKeys(&params.Drop)},
				{Name: "keep-param", Repeatable: true, Set: forKeys(&params.Keep)},
				{Name: "rate", Set: forRequests(&own.Rate, only(flags.ParseRate))},
				{Name: "host-rate", Set: forRequests(&own.HostRate, only(flags.ParseRate))},
				{Name: "host-workers", Set: forRequests(&own.HostWorkers, only(parseWorkers))},
				{Name: "header", Repeatable: true, Set: forRequests(&own.Header, readHeader)},
				{Name: "ignore-robots", Set: forRequests(&own.IgnoreRobots, only(parseSwitch))},
			})
			if keys.Sites = nil; len(params.Drop)+len(params.Keep) > 0 {
				keys.Sites = &params
			}
			if pool != nil {
				*pool = own
			}
			return err
		}}
}

// keyFlags are those of the other commands, with a --sites that reaches the downloads too.
func (o *fetchOptions) keyFlags() flags.Group {
	group := keyFlags(&o.Keys).Without("sites")
	group.Flags = append(group.Flags, sitesFlag(&o.Keys, &o.pool.Sites))
	return group
}

// bySite returns a setter that parses each site's values into target. Values like those before them,
// as in a file that a program wrote, share one result.
func bySite[T any](target *map[string]T, parse func([]string) (T, error)) func(string, []string) error {
	var last []string
	var parsed T
	return func(site string, values []string) (err error) {
		if *target == nil || !slices.Equal(values, last) {
			parsed, err = parse(values)
		}
		if *target == nil {
			*target = map[string]T{}
		}
		(*target)[site], last = parsed, values
		return err
	}
}

func forKeys(target *map[string][]string) func(string, []string) error {
	return bySite(target, func(values []string) ([]string, error) {
		patterns := []string{}
		for _, value := range values {
			if err := flags.List(&patterns)(value); err != nil {
				return nil, err
			}
		}
		return patterns, nil
	})
}

func forRequests[T any](target *map[string]T, parse func([]string) (T, error)) func(string, []string) error {
	set := bySite(target, parse)
	return func(site string, values []string) error { return set(strings.Trim(site, "[]"), values) }
}

// only adapts the parser of a flag that is not repeatable.
func only[T any](parse func(string) (T, error)) func([]string) (T, error) {
	return func(values []string) (T, error) { return parse(values[0]) }
}

func parseSwitch(text string) (on bool, err error) {
	err = flags.Switch(&on)(text)
	return on, err
}

// siteHeader reads values of --header that may hold variables. An @FILE is found from dir.
func siteHeader(lines []string, dir string) (http.Header, error) {
	header := http.Header{}
	for _, line := range lines {
		expanded, err := expandVariables(line)
		if err != nil {
			return nil, err
		}
		switch path, isFile := strings.CutPrefix(expanded, "@"); {
		case !isFile || line[0] != '@': // a secret may begin with anything
			err = addHeader(header, expanded)
		case filepath.IsAbs(path):
			err = addHeaderFile(header, path)
		default:
			err = addHeaderFile(header, filepath.Join(dir, path))
		}
		if err != nil {
			return nil, err
		}
	}
	return header, nil
}

// expandVariables replaces each ${NAME}. Any other dollar sign is text.
func expandVariables(text string) (string, error) {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(text, "${")
		if out.WriteString(before); !found {
			return out.String(), nil
		}
		name, after, closed := strings.Cut(rest, "}")
		if !closed || name == "" || strings.TrimFunc(name, isNameRune) != "" {
			return "", errors.New("a variable is written ${NAME}")
		}
		value := os.Getenv(name)
		if value == "" {
			return "", hint.With(fmt.Errorf("the variable %s is not set, or is empty", name), "export it before the run")
		}
		out.WriteString(value)
		text = after
	}
}

func isNameRune(r rune) bool {
	return r == '_' || r >= '0' && r <= '9' || r >= 'A' && r <= 'Z' || r >= 'a' && r <= 'z'
}

// warnOfSiteRules warns of a pattern that tries to name a site as well as a parameter.
func (inv *invocation) warnOfSiteRules(keys *job.KeySettings) {
	if len(keys.DropParams)+len(keys.KeepParams) == 0 {
		return
	}
	const host = `([\w*-]+\.)+[a-zA-Z*]{2,}`
	namesSite := regexp.MustCompile(`^(\|\||@@)|(removeparam|queryprune)\b|://|^` + host + `[:/#^=$]|^` + host + `\?\w\w|@` + host + `$|^domain=`)
	for i, patterns := range [][]string{keys.DropParams, keys.KeepParams} {
		if at := slices.IndexFunc(patterns, namesSite.MatchString); at >= 0 {
			name := [...]string{"drop-param", "keep-param"}[i]
			inv.console.Warn(hint.With(fmt.Errorf("--%s %s is read as the name of a parameter, on any site, so it may match nothing", name, patterns[at]),
				`for one site, give --sites a file with the lines ["example.com"] and %s = ["ref"]`, name))
		}
	}
}
