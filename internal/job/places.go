package job

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/urlsieve/urlsieve/dedup/disk"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/seen"
	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// A claim is a file that a run reads or writes.
type claim struct {
	role   string
	place  output.Place
	stream *os.File // nil unless it was given as "-"
}

func claimOf(role, path string, stream *os.File) claim {
	if path == "-" {
		return claim{role, output.LocateStream(stream), stream}
	}
	return claim{role, output.Locate(path), nil}
}

func (c claim) clashesWith(other claim) bool {
	return c.stream != nil && c.stream == other.stream || c.place.Is(other.place)
}

// isRedisURL finds a URL that, taken for a path, would put its password in messages and file names.
func isRedisURL(path string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(path), "://")
	return found && (scheme == "redis" || scheme == "rediss" || scheme == "unix")
}

// checkPlaces refuses an output that is also an input or another output, under any name.
func (o *Options) checkPlaces() error {
	if slices.ContainsFunc(o.Inputs, isRedisURL) || isRedisURL(o.Seen.StateDir) {
		return hint.With(hint.Usagef("a Redis URL is given in place of a file or folder"), "write --redis URL")
	}
	var claims []claim
	for _, path := range o.Inputs {
		claims = append(claims, claimOf("an input", path, os.Stdin))
	}
	for _, path := range o.SettingFiles {
		claims = append(claims, claim{role: "the settings in " + path, place: output.Locate(path)})
	}
	for _, out := range o.outputs() {
		if err := output.CheckName(out.value); err != nil && !isFolder(out.value) {
			return fmt.Errorf("%s %w", out.name, err)
		}
		c := claimOf(out.name, out.value, os.Stdout)
		if out.value != "-" {
			out.name += " " + out.value
		}
		if i := slices.IndexFunc(claims, c.clashesWith); i >= 0 {
			return hint.With(hint.Usagef("%s is the same file as %s", out.name, claims[i].role), "write to another file")
		}
		if o.Seen.StateDir != "" && c.place.LiesIn(o.Seen.StateDir) && (disk.IsStateFile(c.place.Name()) || slices.Contains(catalog.FileNames(), c.place.Name())) {
			return hint.With(hint.Usagef("%s is a file of the state", out.name), "write to another file")
		}
		claims = append(claims, c)
	}
	return nil
}

// outputs returns the path that each flag for an output names. Stats on standard error are not among them.
func (o *Options) outputs() []setting {
	outputs := []setting{{"--output", o.Output}, {"--duplicates", o.Duplicates}, {"--rejects", o.Rejects}}
	if o.Output == "" {
		outputs[0] = setting{output.StandardName, "-"}
	}
	if o.Stats != "-" {
		outputs = append(outputs, setting{"--stats", o.Stats})
	}
	if o.AllShards > 0 && strings.Contains(o.Output, output.Slot) {
		outputs = outputs[1:]
		for _, path := range o.shardPaths() {
			outputs = append(outputs, setting{"--output", path})
		}
	}
	return slices.DeleteFunc(outputs, func(s setting) bool { return s.value == "" })
}

// claimStateFolder keeps an output from being the first file in a new state's folder, which no later
// run would then take for a state.
func (o *Options) claimStateFolder() {
	liesInside := func(out setting) bool { return out.value != "-" && output.Locate(out.value).LiesIn(o.Seen.StateDir) }
	if o.Seen.StateDir != "" && slices.ContainsFunc(o.outputs(), liesInside) {
		seen.Claim(o.Seen.StateDir)
	}
}

// checkTempDir warns now of what would otherwise end the run an hour in.
func (r *run) checkTempDir() {
	if r.Seen.TempDir == "" && (!r.Seen.Exact || r.isLasting()) {
		return
	}
	dir := tempfile.Folder(r.Seen.TempDir)
	probe, err := tempfile.New(dir)
	if err == nil {
		_ = probe.Close()
		return
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
	}
	r.Warn(hint.With(fmt.Errorf("cannot keep temporary files in %s: %w; the run will fail if it outgrows memory", dir, err),
		"give --temp-dir a folder that can be written"))
}
