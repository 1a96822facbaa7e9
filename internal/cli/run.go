// Package cli is the command line. It has a file for each command, with its flags, its examples and
// what it prints; the work is package job's.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/urlsieve/urlsieve/dedup/redis"
	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// The exit codes. After a signal the code is exitSignal plus its number.
const (
	exitFailed     = 1
	exitUsage      = 2
	exitSomeFailed = 3
	exitSignal     = 128
)

const (
	defaultGrace = 3 * time.Second
	abortGrace   = time.Second
)

// Version is the release. It stands in the source so that every way to build gives the same.
const Version = "0.3.0"

// An invocation is what a running command has to work with.
type invocation struct {
	ctx      context.Context // ends at the first signal
	abort    context.Context // ends at the second
	command  *command
	operands []string
	line     *flags.Line
	console  *console.Console

	// ending is held during the last step of a run, and by supervise when it gives the run up.
	ending            sync.Mutex
	succeeded, gaveUp bool
}

// An exitCode is an error that has nothing more to say.
type exitCode int

func (e exitCode) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// Run carries out a command line, less the program's name, and returns the exit code. The first of
// signals asks the command to end, and the second ends it at once.
func Run(args []string, signals <-chan os.Signal) int {
	return new(invocation).run(args, signals)
}

func (inv *invocation) run(args []string, signals <-chan os.Signal) int {
	inv.console = console.New(os.Stderr)
	commands := newCommands()
	program := programOf(commands)
	line, err := program.Arrange(args)
	switch {
	case err != nil:
	case line.Brief:
		err = inv.print(program.Brief(line.Command))
	case line.Help:
		err = inv.print(program.Help(line.Command))
	case line.Version:
		err = inv.print("urlsieve " + Version + "\n")
	default:
		inv.command, inv.operands = commands[slices.Index(program.Commands, line.Command)], line.Operands
		err = inv.supervise(line, signals)
	}
	return inv.conclude(err)
}

// supervise runs the command, and leaves it behind if it is stuck after a signal.
func (inv *invocation) supervise(line *flags.Line, signals <-chan os.Signal) error {
	abort, stopNow := context.WithCancelCause(context.Background())
	ctx, stop := context.WithCancelCause(abort)
	defer stopNow(nil)
	defer stop(nil)
	inv.ctx, inv.abort, inv.line = ctx, abort, line

	done := make(chan error, 1)
	go func() {
		err := line.Apply() // which may read a file
		if err == nil {
			err = inv.command.run(inv)
		}
		done <- err
	}()
	var interrupted error
	var overdue <-chan time.Time
	for {
		select {
		case err := <-done:
			if _, told := errors.AsType[exitCode](err); interrupted != nil && !inv.succeeded && (err == nil || told || errors.Is(err, context.Canceled) || isBrokenPipe(err)) {
				return interrupted
			}
			return err
		case received := <-signals:
			if interrupted != nil {
				stopNow(interrupted)
				overdue = time.After(abortGrace)
				continue
			}
			number, _ := received.(syscall.Signal)
			interrupted = exitCode(exitSignal + int(number))
			stop(interrupted)
			overdue = time.After(cmp.Or(inv.command.grace, defaultGrace))
		case <-overdue:
			return inv.giveUp(interrupted)
		}
	}
}

func (inv *invocation) uninterrupted(lastStep func() error) error {
	inv.ending.Lock()
	defer inv.ending.Unlock()
	if inv.gaveUp {
		return context.Cause(inv.ctx)
	}
	err := lastStep()
	inv.succeeded = err == nil
	return err
}

// giveUp leaves a command behind, and returns the error to end with.
func (inv *invocation) giveUp(interrupted error) error {
	inv.ending.Lock()
	defer inv.ending.Unlock()
	inv.gaveUp = true
	durable.DiscardAll()
	if inv.succeeded {
		return nil
	}
	return interrupted
}

// conclude tells the user of err, and returns its exit code.
func (inv *invocation) conclude(err error) int {
	if code, told := errors.AsType[exitCode](err); told || err == nil {
		return int(code)
	}
	if isBrokenPipe(err) {
		return exitSignal + int(syscall.SIGPIPE)
	}
	inv.console.Fail(err)
	isUsage := hint.IsUsage(err) || errors.Is(err, redis.ErrURL) || errors.Is(err, redis.ErrPrefix)
	if _, isColumn := errors.AsType[*rows.ColumnError](err); isUsage || isColumn {
		return exitUsage
	}
	return exitFailed
}

// isBrokenPipe reports whether the reader of an output went away. A broken connection is not that.
func isBrokenPipe(err error) bool { return errors.Is(err, output.ErrNoReader) }

// print writes text to standard output.
func (inv *invocation) print(text string) error {
	out := output.Stream(output.StandardName, os.Stdout, os.Stdout)
	_, _ = out.WriteString(text)
	return out.Commit(false)
}
