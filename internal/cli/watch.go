package cli

import (
	"context"
	"os"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/job"
)

// runJob runs a command that reads rows, and reports on it.
func (inv *invocation) runJob(o *jobOptions, run func(context.Context, job.Options, job.Watcher) *job.Result) error {
	watcher, err := inv.prepare(o)
	if err != nil {
		return err
	}
	return inv.report(o, run(inv.ctx, o.Options, watcher))
}

// prepare takes the operands as the inputs of a run, and returns how that run reaches the user.
func (inv *invocation) prepare(o *jobOptions) (job.Watcher, error) {
	inv.console.Quiet, inv.console.Progress = o.quiet, o.progress
	if o.Inputs = inv.operands; len(o.Inputs) == 0 {
		if console.IsTerminal(os.Stdin) {
			_, _ = os.Stderr.WriteString(inv.command.ShortUsage())
			return job.Watcher{}, exitCode(exitUsage)
		}
		o.Inputs = []string{"-"}
	}
	o.SettingFiles = inv.settingFiles()
	inv.warnOfUnusedRedis(o)
	inv.warnOfSiteRules(&o.Keys)
	return job.Watcher{Stdout: inv.console.Beside(os.Stdout), Warn: inv.console.Warn, Watch: inv.watchRows, Uninterrupted: inv.uninterrupted}, nil
}

// settingFiles returns the files that flags have read.
func (inv *invocation) settingFiles() []string {
	files := append(inv.line.Values("sites"), inv.line.Values("cookies")...)
	for _, header := range inv.line.Values("header") {
		if path, isFile := strings.CutPrefix(header, "@"); isFile {
			files = append(files, path)
		}
	}
	return files
}

func (inv *invocation) watchRows(progress func() job.Progress) (stop func()) {
	return inv.console.ShowProgress(console.Gauge{
		Position: func() (done, total int64) {
			now := progress()
			return now.Read, now.Size
		},
		Describe: func(elapsed time.Duration) []string { return describeRows(progress(), elapsed) },
	})
}

func describeRows(now job.Progress, elapsed time.Duration) []string {
	read := console.ShortBytes(float64(now.Read))
	if now.Size > 0 {
		read += "/" + console.ShortBytes(float64(now.Size))
	}
	rate := console.ShortCount(float64(now.Rows()+now.Held)/elapsed.Seconds()) + " rows/s"
	if !now.Sifts {
		return []string{read, rate}
	}
	repeats := console.ShortCount(float64(now.Duplicates)) + " repeats"
	if now.Duplicates == 1 {
		repeats = "1 repeat"
	}
	parts := []string{repeats, read, rate}
	if now.Held > 0 {
		parts = append(parts, console.ShortCount(float64(now.Held))+" held")
	}
	return parts
}
