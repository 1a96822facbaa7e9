package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// jobOptions holds the flags of the commands that read rows.
type jobOptions struct {
	job.Options
	progress string
	quiet    bool
}

func keyFlags(k *job.KeySettings) flags.Group {
	return flags.Group{Title: "Keys", Flags: []flags.Flag{
		{Name: "normalize", Value: "none|safe|standard|loose", Set: flags.Text(&k.Level),
			Usage: "which spellings count as one URL (default: standard, or the state's)"},
		{Name: "enable", Value: "RULE", Repeatable: true, Set: flags.List(&k.Enable),
			Usage: "add a rule to those of the level"},
		{Name: "disable", Value: "RULE", Repeatable: true, Set: flags.List(&k.Disable),
			Usage: "take a rule from those of the level"},
		{Name: "drop-param", Value: "GLOB", Repeatable: true, Set: flags.List(&k.DropParams),
			Usage: "leave these query parameters out of the key"},
		{Name: "keep-param", Value: "GLOB", Repeatable: true, Set: flags.List(&k.KeepParams),
			Usage: "keep these query parameters in the key, whatever else says"},
		{Name: "purell", Value: "FLAGS", Repeatable: true, Set: flags.List(&k.Purell),
			Excludes: []string{"normalize", "enable", "disable", "drop-param", "keep-param"},
			Usage:    "make purell's keys: safe, usually-safe, unsafe, or a list such as safe,sort-query"},
		sitesFlag(k, nil),
	}}
}

func (o *jobOptions) seenFlags() flags.Group {
	return flags.Group{Title: "Memory and state", Flags: []flags.Flag{
		{Name: "exact", Excludes: []string{"redis"}, Set: flags.Switch(&o.Seen.Exact),
			Usage: "let no repeat through: what outgrows memory goes to disk"},
		{Name: "capacity", Value: "N", Excludes: []string{"memory"}, Set: flags.Into(&o.Seen.Capacity, flags.Positive(flags.ParseCount)),
			Usage: "URLs to remember, at up to 40 bytes each (default: " + console.ShortCount(seen.DefaultCapacity) + ", or the state's)"},
		{Name: "memory", Value: "SIZE", Set: flags.Into(&o.Memory, flags.Positive(flags.ParseSize)),
			Usage: "in place of --capacity: a bound on the whole process"},
		{Name: "state", Value: "DIR", Excludes: []string{"redis"}, Set: flags.Text(&o.Seen.StateDir),
			Usage: "remember between runs"},
		{Name: "ttl", Value: "DURATION", Set: flags.Into(&o.Seen.TTL, flags.Positive(flags.ParseDuration)),
			Usage: "a URL is new again this long after it was let through"},
		{Name: "dry-run", Set: flags.Switch(&o.Seen.DryRun),
			Usage: "read the state or Redis, and change nothing in it"},
		{Name: "always", Value: "RE", Repeatable: true, Set: flags.Patterns(&o.Selection.Always),
			Usage: "never remember keys that match, so that they always pass"},
		{Name: "checkpoint", Value: "DURATION", Set: flags.Into(&o.Checkpoint, flags.Positive(flags.ParseDuration)),
			Usage: "for endless input: flush the output, then commit the state, this often; files are then added to"},
		{Name: "policy", Value: "lru|lfu|fifo", Set: flags.Text(&o.Seen.Policy),
			Usage: "which URL to forget when full (default: lru, or the state's)"},
		{Name: "temp-dir", Value: "DIR", Set: flags.Text(&o.Seen.TempDir),
			Usage: "where to put what outgrows memory (default: the system's temporary folder; for --exact, the state if there is one)"},
		{Name: "redis", Value: "URL", Set: flags.Text(&o.Seen.RedisURL),
			Usage: "share the remembered URLs, and each host's pace, with other machines"},
		{Name: "redis-prefix", Value: "NAME", Set: flags.Text(&o.Seen.RedisPrefix),
			Usage: "the name of the crawl on Redis (default: urlsieve)"},
	}}
}

func (o *jobOptions) outputFlags() flags.Group {
	return flags.Group{Title: "Output", Flags: []flags.Flag{
		{Name: "output", Aliases: []string{"o"}, Value: "FILE", Set: flags.Text(&o.Output),
			Usage: "write here, compressed if it ends in .gz or .zst; a folder, DIR/, gets one output for each input (default: standard output)"},
		{Name: "emit", Value: "row|url|key|host|domain|shape", Initial: "row", Set: flags.Text(&o.Emit),
			Usage: "write whole rows, or one URL, key, host, domain or shape a line"},
		{Name: "to", Value: "csv|tsv|jsonl|json|parquet", Set: flags.Text(&o.To),
			Usage: "write whole rows in this format (default: as they were read, or Parquet for a name that ends in .parquet)"},
		{Name: "add-columns", Value: "LIST", Repeatable: true, NoVariable: true, Set: o.addColumns,
			Usage: "add url_file, url_line and so on to whole rows, out of file, line, key, host and domain"},
		{Name: "union", Set: flags.Switch(&o.Union),
			Usage: "join tables whose columns differ, by the names of the columns"},
		{Name: "part-size", Value: "SIZE", Set: flags.Into(&o.PartSize, flags.Positive(flags.ParseSize)),
			Usage: "write parts of about this size on disk, numbered where -o has {}"},
		{Name: "duplicates", Value: "FILE", Set: flags.Text(&o.Duplicates),
			Usage: "write the dropped repeats here, or to a folder"},
		{Name: "rejects", Value: "FILE", Set: flags.Text(&o.Rejects),
			Usage: "write the invalid rows here, as CSV: file,line,reason,row"},
		{Name: "stats", Value: "FILE", Set: flags.Text(&o.Stats),
			Usage: "write the run's counts here as JSON, also after a failure; - is standard error"},
		{Name: "stats-every", Value: "DURATION", Set: flags.Into(&o.StatsEvery, flags.Positive(flags.ParseDuration)),
			Usage: "also write --stats this often while the run lasts"},
		{Name: "progress", Value: "auto|always|never", Initial: "auto", Set: flags.Text(&o.progress),
			Usage: "show the bar and the summary; auto is on a terminal only"},
		{Name: "quiet", Aliases: []string{"q"}, Set: flags.Switch(&o.quiet),
			Usage: "print nothing but errors"},
	}}
}

// oneFileFlags are the outputFlags of a command that cannot write a folder.
func (o *jobOptions) oneFileFlags() flags.Group {
	return o.outputFlags().Rewording("output", "write here, compressed if it ends in .gz or .zst (default: standard output)")
}

func (o *jobOptions) addColumns(list string) error {
	var names []string
	err := flags.List(&names)(strings.ToLower(list))
	for _, name := range names {
		isCalled := func(c format.Column) bool {
			return c.Name == output.ColumnPrefix+strings.TrimPrefix(name, output.ColumnPrefix)
		}
		i := slices.IndexFunc(output.Columns, isCalled)
		if i < 0 {
			return fmt.Errorf("%q is not one of file, line, key, host, domain", name)
		}
		if !slices.ContainsFunc(o.Added, isCalled) {
			o.Added = append(o.Added, output.Columns[i])
		}
	}
	return err
}

func (o *jobOptions) setShard(text string) error {
	before, after, _ := strings.Cut(text, "/")
	index, _ := strconv.Atoi(before)
	count, err := strconv.Atoi(after)
	switch isAll := strings.EqualFold(before, "all"); {
	case err == nil && isAll && count > job.MaxShards:
		return fmt.Errorf("all takes at most %d shards", job.MaxShards)
	case err == nil && isAll && count > 0:
		o.Selection.Shard, o.AllShards = job.Shard{}, count
	case err != nil || index < 1 || index > count:
		return fmt.Errorf("%q is not a shard I/N with I from 1 to N, such as 2/8, or all/N", text)
	default:
		o.Selection.Shard, o.AllShards = job.Shard{Index: index, Count: count}, 0
	}
	return nil
}
