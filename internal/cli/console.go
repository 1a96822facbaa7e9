package cli

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// A console is standard error: messages, and a line of progress that gives way to them.
type console struct {
	file     *os.File
	terminal bool
	quiet    bool
	progress string // auto, always or never

	mu      sync.Mutex
	drawn   int  // columns of the progress line on the screen
	midLine bool // rows go to the terminal, and the last one is not complete
}

func newConsole(file *os.File) *console { return &console{file: file, terminal: isTerminal(file)} }

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// chatty reports whether the bar and the summary show.
func (c *console) chatty() bool {
	return !c.quiet && (c.progress == "always" || c.terminal && c.progress != "never")
}

func (c *console) columns() int {
	if width, _, err := term.GetSize(int(c.file.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// say writes one line, with its passwords masked and its control characters escaped.
func (c *console) say(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	fmt.Fprintln(c.file, printable(maskPasswords(line)))
}

func (c *console) tell(prefix string, err error) {
	c.say(prefix + err.Error())
	if cure := hint.Of(err); cure != "" {
		c.say("hint: " + cure)
	}
}

func (c *console) fail(err error) { c.tell("urlsieve: ", err) }

// warn tells of err and its hint, unless the user asked for quiet.
func (c *console) warn(err error) {
	if !c.quiet {
		c.tell("urlsieve: ", err)
	}
}

// summarize writes the closing summary, if it shows, in lines that break between its parts.
func (c *console) summarize(parts ...string) {
	if !c.chatty() {
		return
	}
	line := "urlsieve:"
	for i, part := range parts {
		if i < len(parts)-1 {
			part += ","
		}
		if c.terminal && len(line)+1+len(part) >= c.columns() {
			c.say(line)
			line = " "
		}
		line += " " + part
	}
	c.say(line)
}

// draw replaces the progress line, which must fit the screen. A log gets it as a line of its own.
func (c *console) draw(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	width := utf8.RuneCountInString(line)
	switch {
	case !c.terminal:
		if line != "" {
			fmt.Fprintln(c.file, line)
		}
	case !c.midLine && width+c.drawn > 0:
		fmt.Fprintf(c.file, "\r%s%s\r", line, strings.Repeat(" ", max(0, min(c.drawn, c.columns()-1)-width)))
		c.drawn = width
	}
}

func (c *console) erase() {
	if c.drawn > 0 {
		fmt.Fprintf(c.file, "\r%s\r", strings.Repeat(" ", min(c.drawn, c.columns()-1)))
		c.drawn = 0
	}
}

// A sharedScreen writes to the terminal that the progress line is on.
type sharedScreen struct {
	io.Writer
	console *console
}

func (s sharedScreen) Write(p []byte) (int, error) {
	s.console.mu.Lock()
	defer s.console.mu.Unlock()
	s.console.erase()
	s.console.midLine = len(p) > 0 && p[len(p)-1] != '\n'
	return s.Writer.Write(p)
}

// maskPasswords hides a URL's password. That of a Redis URL may be badly escaped, or in its query.
func maskPasswords(text string) string {
	if strings.Contains(text, "@") {
		text = regexp.MustCompile(`(?is)(\b(?:rediss?|unix):/+[^/:@\s]*:).*@`).ReplaceAllString(text, "${1}***@")
		text = regexp.MustCompile(`(://[^/:@\s]*:)[^/\s]*@`).ReplaceAllString(text, "${1}***@")
	}
	if strings.Contains(text, "password=") {
		text = regexp.MustCompile(`([?&]password=)[^&\s"]+`).ReplaceAllString(text, "${1}***")
	}
	return text
}

// printable escapes what a terminal would act on or hide, and bytes that are not UTF-8.
func printable(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			out.WriteRune(r)
		} else {
			quoted := strconv.Quote(text[:size])
			out.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[size:]
	}
	return out.String()
}
