package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/hostmap"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/normalize"
)

func newExplainCommand() *command {
	keys := &job.KeySettings{}
	return &command{
		Command: flags.Command{
			Name:     "explain",
			Operands: "URL...",
			Summary:  "each key, the rules that made it, and which URLs merge",
			Examples: []flags.Example{
				{Purpose: "See why two URLs count as one", Line: "urlsieve explain 'https://example.com/a?utm_source=mail' EXAMPLE.com/a"},
				{Purpose: "Try a flag before a long run", Line: "urlsieve explain --drop-param ref 'https://example.com/a?ref=home'"},
			},
			Groups: []flags.Group{keyFlags(keys)},
		},
		run: func(inv *invocation) error {
			normalizer, err := keys.Normalizer()
			if err != nil {
				return err
			}
			if len(inv.operands) == 0 {
				return hint.With(hint.Usagef("explain needs a URL"), "give one or more, in quotes; urlsieve normalize gives the keys of a file")
			}
			inv.warnOfSiteRules(keys)
			var out strings.Builder
			for i, value := range inv.operands {
				if i > 0 {
					out.WriteString("\n")
				}
				explainValue(&out, normalizer, keys.Sites, i+1, value)
			}
			if len(inv.operands) > 1 {
				out.WriteString("\n")
				explainMerges(&out, *keys, normalizer, inv.operands)
			}
			return inv.print(out.String())
		},
	}
}

func explainValue(out *strings.Builder, normalizer *normalize.Normalizer, sites *job.SiteParams, number int, value string) {
	fmt.Fprintf(out, "%-2d %s\n", number, visible(value))
	line := func(label, text string) { fmt.Fprintf(out, "   %-12s  %s\n", label, text) }
	key, steps, err := normalizer.Explain(value)
	if err != nil {
		line("invalid", err.Error())
		return
	}
	for _, setting := range siteSettings(sites, value) {
		line("site", setting)
	}
	for _, step := range steps {
		line(step.Rule, describeChange(step.Before, step.After))
		if step.Rule == "unwrap" || step.Rule == "amp" && !bytes.Equal(hostOf(step.Before), hostOf(step.After)) {
			for _, setting := range siteSettings(sites, step.After) {
				line("site", setting)
			}
		}
	}
	line("key", visible(key))
	for _, f := range []facet.Facet{facet.Host, facet.Domain, facet.Shape} {
		if value := f.Append(nil, []byte(key)); len(value) > 0 {
			line("  "+f.String(), visible(string(value))) // indented, since a rule is called host too
		}
	}
}

// siteSettings describes the settings of --sites that hold for the host of url.
func siteSettings(sites *job.SiteParams, url string) (settings []string) {
	if sites == nil {
		return nil
	}
	for i, bySite := range []map[string][]string{sites.Drop, sites.Keep} {
		if site, patterns, found := hostmap.Find(bySite, hostOf(url)); found {
			name := [...]string{"drop-param", "keep-param"}[i]
			settings = append(settings, fmt.Sprintf("%s: %s = %s", site, name, visible(strings.Join(patterns, ", "))))
		}
	}
	return settings
}

func hostOf(url string) []byte { return facet.HostOf(normalize.Trim([]byte(url))) }

// visible returns text as it is, or in quotes if it is empty or holds what a terminal would hide or
// act on.
func visible(text string) string {
	if text == "" || text != strings.TrimSpace(text) || text != console.Printable(text) {
		return strconv.Quote(text)
	}
	return text
}

// describeChange shows the stretch in which two URLs differ, in whole parts.
func describeChange(before, after string) string {
	if wrapper, found := strings.CutSuffix(before, after); found {
		return "drops " + visible(wrapper)
	}
	from, to := urlParts(before), urlParts(after)
	for len(from) > 0 && len(to) > 0 && from[0] == to[0] {
		from, to = from[1:], to[1:]
	}
	for len(from) > 0 && len(to) > 0 && from[len(from)-1] == to[len(to)-1] {
		from, to = from[:len(from)-1], to[:len(to)-1]
	}
	removed, added := visible(strings.Join(from, "")), visible(strings.Join(to, ""))
	switch {
	case len(to) == 0:
		return "drops " + removed
	case len(from) == 0:
		return "adds " + added
	}
	return removed + " -> " + added
}

// urlParts cuts url into its separators and the text between them.
func urlParts(url string) (parts []string) {
	for url != "" {
		size := strings.IndexAny(url, ":/\\?&#;@ \t\r\n")
		if size < 0 {
			size = len(url)
		}
		size = max(size, 1)
		parts, url = append(parts, url[:size]), url[size:]
	}
	return parts
}

// explainMerges tells which values share a key, and which more would at each higher level.
func explainMerges(out *strings.Builder, keys job.KeySettings, normalizer *normalize.Normalizer, values []string) {
	merged := mergedValues(normalizer, values)
	for _, numbers := range merged {
		fmt.Fprintf(out, "%s merge\n", numbers)
	}
	if len(merged) == 0 {
		out.WriteString("none of these merge\n")
	}
	level, _ := normalize.ParseLevel(cmp.Or(keys.Level, normalize.Standard.String()))
	for level++; level <= normalize.Loose && len(keys.Purell) == 0; level++ {
		keys.Level = level.String()
		higher, err := keys.Normalizer()
		if err != nil {
			return
		}
		for _, numbers := range mergedValues(higher, values) {
			if !slices.Contains(merged, numbers) {
				fmt.Fprintf(out, "%s would merge with --normalize %v\n", numbers, level)
				merged = append(merged, numbers)
			}
		}
	}
}

// mergedValues returns a list such as "1, 2 and 5" for each key that several values have.
func mergedValues(normalizer *normalize.Normalizer, values []string) (lists []string) {
	var keys []string
	numbersOf := map[string][]string{}
	for i, value := range values {
		key, err := normalizer.Key(value)
		if err != nil {
			continue
		}
		if numbersOf[key] == nil {
			keys = append(keys, key)
		}
		numbersOf[key] = append(numbersOf[key], strconv.Itoa(i+1))
	}
	for _, key := range keys {
		if numbers, last := numbersOf[key], len(numbersOf[key])-1; last > 0 {
			lists = append(lists, strings.Join(numbers[:last], ", ")+" and "+numbers[last])
		}
	}
	return lists
}
