package cli

import (
	"time"

	"github.com/urlsieve/urlsieve/internal/cli/flags"
)

const tagline = "urlsieve passes on the first row for each URL in a table, list, feed or log, in fixed memory."

// commonFlags are those that -h chooses from. A command shows the first that it has, as many as fit.
var commonFlags = []string{
	"output", "column", "out-dir", "state", "if-changed", "ttl", "workers", "host-rate", "allow-private", "verbose",
	"exact", "capacity", "memory", "normalize", "json", "header", "emit", "format", "keep", "duplicates", "report",
	"dry-run", "redis", "drop-param", "enable", "disable", "invalid", "quiet",
}

var exitCodes = []flags.Term{
	{Name: "0", Value: "done"},
	{Name: "1", Value: "failed"},
	{Name: "2", Value: "wrong usage, or a URL column that cannot be found"},
	{Name: "3", Value: "fetch finished, but some URLs failed, in this run or in one beside it on Redis; blocked and invalid ones only warn. For discover, some source failed"},
	{Name: "129, 130, 143", Value: "stopped by SIGHUP, SIGINT or SIGTERM"},
	{Name: "141", Value: "the reader of the output went away; nothing is printed"},
}

var statsFields = []flags.Term{
	{Name: "rows", Value: "unique + duplicates + invalid + filtered"},
	{Name: "unique", Value: "rows that passed as unseen"},
	{Name: "duplicates", Value: "rows whose key was seen before"},
	{Name: "invalid", Value: "rows that are malformed or have no usable URL"},
	{Name: "filtered", Value: "rows left out by --include, --exclude, --shard, --max-per or a list of hosts, URLs or endings"},
	{Name: "filtered_by", Value: "the rows that --max-per and each kind of list left out, by the flag's name; absent without those flags"},
	{Name: "limit_reached", Value: "whether the run ended at --limit; absent without that flag"},
	{Name: "bad_files", Value: "files that could not be read to their end; absent without --bad-files skip"},
	{Name: "passed_over", Value: "inputs that were not read, since the folder of outputs had theirs; absent if none"},
	{Name: "evicted", Value: "URLs forgotten for lack of room"},
	{Name: "exact", Value: "whether it is certain that each URL passed once: not if the run failed, forgot URLs or skipped leased ones"},
	{Name: "leased", Value: "rows among the duplicates that were skipped since another run on Redis had their URL in hand"},
	{Name: "error", Value: "why the run failed or stopped; absent if it did not"},
	{Name: "seconds", Value: "the wall time of the run"},
	{Name: "running, time", Value: "with --stats-every: whether the run goes on, and when this was written, in RFC 3339 and UTC"},
	{Name: "progress", Value: "with --stats-every: the bytes of input read, their size if known, and all_read; for fetch also the requests sent, the bytes received and, if every host is waiting, the one that is due first and why"},
	{Name: "ok, failed, blocked, bytes", Value: "fetch only: URLs by their outcome, and the size of the bodies"},
	{Name: "new, changed, same", Value: "fetch only: the ok URLs by fetch_change, if the report has that column"},
	{Name: "merged", Value: "fetch only: URLs that took the result of another's download, under --merge-redirects; absent if none"},
	{Name: "elsewhere", Value: "fetch only: rows among the duplicates that another run on Redis ended while this one had them queued; absent if none"},
	{Name: "unfinished", Value: "fetch only: URLs that were read, but had no result when the run stopped"},
	{Name: "left", Value: "fetch only: URLs that were due, and that --stop-after, --limit or --max-per left for another run; absent if there are none, or their number is not known"},
	{Name: "will_retry, given_up", Value: "fetch only: failed URLs that a rerun with the same state tries again, and those past --give-up"},
	{Name: "failures, statuses", Value: "fetch only: failed URLs by kind of error, and those of the kind http by status"},
	{Name: "hosts", Value: "fetch only: failed URLs for each of the five hosts with the most"},
	{Name: "sources, failed_sources", Value: "discover only: the sitemaps, indexes and feeds that were read to their end, and the sources that failed"},
}

// A command is a row of the flag table, and what carries it out. Its flags write into options that
// only run reads.
type command struct {
	flags.Command
	grace time.Duration // how long run may take to end after a signal, if not defaultGrace
	run   func(*invocation) error
}

// newCommands returns every command, the default one first.
func newCommands() []*command {
	return []*command{
		newFilterCommand(),
		newFetchCommand(),
		newDiscoverCommand(),
		newNormalizeCommand(),
		newExplainCommand(),
		newTuneCommand(),
		newStateInfoCommand(),
		newStateExportCommand(),
		newStateForgetCommand(),
		newStateClearCommand(),
		newCompletionCommand(),
	}
}

// Program returns what the manual and the completions are made from.
func Program() *flags.Program { return programOf(newCommands()) }

func programOf(commands []*command) *flags.Program {
	program := &flags.Program{Version: Version, Tagline: tagline, Common: commonFlags, Appendix: []flags.Table{
		{Title: "Stats", Intro: "The object that --stats writes has these fields.", Kind: "Field", Terms: statsFields},
		{Title: "Exit codes", Kind: "Code", Terms: exitCodes},
	}}
	for _, c := range commands {
		program.Commands = append(program.Commands, &c.Command)
	}
	return program
}
