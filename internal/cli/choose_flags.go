package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/choose/lists"
	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
)

const choosingTitle = "Choosing rows"

func (o *jobOptions) choosingFlags() flags.Group {
	c := &o.Choices
	return flags.Group{Title: choosingTitle, Flags: []flags.Flag{
		{Name: "keep", Value: "first|last|max:COL|min:COL", Initial: "first", Set: o.setKeep,
			Usage: "which row of a URL comes out; all but first wait for the end of the input"},
		{Name: "count", Set: flags.Switch(&c.Count),
			Usage: "add the column url_count, the number of rows that each URL has"},
		{Name: "also", Value: "COL", Repeatable: true, Set: flags.Onto(&o.Keys.Also, nonEmpty),
			Usage: "rows are repeats only if this column is equal too"},
		{Name: "max-per", Value: "GROUP=N", Repeatable: true, Set: o.addCap,
			Usage: "pass at most N unseen rows for each host, domain, path or shape"},
		{Name: "limit", Value: "N", Set: flags.Into(&c.Limit, flags.Positive(flags.ParseCount)),
			Usage: "end the run after N unseen rows"},
	}}.With(o.selectionFlags().Flags...).With(o.listFlags()...)
}

// selectionFlags are those of choosingFlags that judge a row by its key alone.
func (o *jobOptions) selectionFlags() flags.Group {
	return flags.Group{Title: choosingTitle, Flags: []flags.Flag{
		{Name: "include", Value: "RE", Repeatable: true, Set: flags.Patterns(&o.Selection.Include),
			Usage: "keep only rows whose key matches one of these regular expressions"},
		{Name: "exclude", Value: "RE", Repeatable: true, Set: flags.Patterns(&o.Selection.Exclude),
			Usage: "drop rows whose key matches"},
		{Name: "shard", Value: "I/N", Set: o.setShard,
			Usage: "keep only the hosts of shard I, from 1, of N; the filter and normalize take all/N, which writes every shard, where -o has {}"},
		{Name: "invalid", Value: "keep|drop|fail", Initial: "keep", Set: flags.Text(&o.Invalid),
			Usage: "what to do with a row that is malformed or has no usable URL"},
	}}
}

func (o *jobOptions) listFlags() []flags.Flag {
	include, exclude := &o.Choices.Include, &o.Choices.Exclude
	return []flags.Flag{
		{Name: "include-hosts", Value: "FILE", Repeatable: true, Set: flags.Onto(&include.Hosts, nonEmpty),
			Usage: "keep only these hosts and their subdomains: one name a line, or a hosts file"},
		{Name: "exclude-hosts", Value: "FILE", Repeatable: true, Set: flags.Onto(&exclude.Hosts, nonEmpty),
			Usage: "drop these hosts and their subdomains"},
		{Name: "include-urls", Value: "FILE", Repeatable: true, Set: flags.Onto(&include.URLs, nonEmpty),
			Usage: "keep only the URLs that this file has too, in any spelling"},
		{Name: "exclude-urls", Value: "FILE", Repeatable: true, Set: flags.Onto(&exclude.URLs, nonEmpty),
			Usage: "drop the URLs that this file has"},
		{Name: "include-ext", Value: "LIST", Repeatable: true, Set: addEndings(&include.Endings),
			Usage: "keep only paths with these endings, such as pdf,docx"},
		{Name: "exclude-ext", Value: "LIST", Repeatable: true, Set: addEndings(&exclude.Endings),
			Usage: "drop paths with these endings"},
	}
}

func nonEmpty(value string) (text string, err error) {
	err = flags.Text(&text)(value)
	return text, err
}

func (o *jobOptions) setKeep(value string) error {
	name, column, hasColumn := strings.Cut(value, ":")
	rules := map[string]keep.Rule{"first": keep.First, "last": keep.Last, "max": keep.Max, "min": keep.Min}
	rule, known := rules[strings.ToLower(name)]
	if !known || rule.IsRanked() != hasColumn || hasColumn && column == "" {
		return hint.With(fmt.Errorf("%q is not first, last, max:COL or min:COL", value), "for the newest row, write --keep last, or name a column, as in --keep max:date")
	}
	o.Choices.Keep, o.Choices.KeepBy = rule, column
	return nil
}

func (o *jobOptions) addCap(value string) error {
	name, number, _ := strings.Cut(value, "=")
	per, known := facet.ByName(strings.ToLower(strings.TrimSpace(name)))
	if !known || number == "" {
		return hint.With(fmt.Errorf("%q is not GROUP=N", value), "the groups are host, domain, path and shape, as in --max-per host=100")
	}
	rows, err := flags.Positive(flags.ParseCount)(strings.TrimSpace(number))
	if err != nil {
		return err
	}
	if slices.ContainsFunc(o.Choices.Caps, func(c caps.Cap) bool { return c.Per == per }) {
		return hint.With(fmt.Errorf("%v is given twice", per), "give each group one number")
	}
	o.Choices.Caps = append(o.Choices.Caps, caps.Cap{Per: per, Rows: min(rows, caps.MaxRows)})
	return nil
}

func addEndings(endings *lists.Endings) func(string) error {
	return func(value string) error {
		var items []string
		err := flags.List(&items)(value)
		for i := 0; i < len(items) && err == nil; i++ {
			err = endings.Add(items[i])
		}
		return err
	}
}

// filteredSummary tells how many rows were filtered, and how many of them by each list or cap.
func filteredSummary(result *job.Result) string {
	var parts []string
	for _, left := range result.Chosen.LeftOut {
		parts = append(parts, console.Commas(left.Rows)+" by --"+left.Flag)
	}
	total := console.Commas(result.Filtered) + " filtered"
	switch {
	case len(parts) == 0:
		return total
	case len(parts) == 1 && result.Chosen.LeftOut[0].Rows == result.Filtered:
		return total + " by --" + result.Chosen.LeftOut[0].Flag
	}
	return total + " (" + strings.Join(parts, ", ") + ")"
}
