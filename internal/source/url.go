package source

import (
	"os"
	"strings"
)

// IsURL reports whether a path that the user gave is an http or https URL, and no file has that name.
func IsURL(path string) bool {
	scheme, _, found := strings.Cut(path, "://")
	if !found || !strings.EqualFold(scheme, "http") && !strings.EqualFold(scheme, "https") {
		return false
	}
	_, err := os.Lstat(path)
	return err != nil
}

func (l *List) isURL(path string) bool { return l.config.TakesURLs && IsURL(path) }

// openURL gives an input whose one line is the URL. Its name is not, since a URL may hold a password.
func (l *List) openURL(url string) {
	input := l.newInput("the command line")
	line := strings.NewReplacer("\r", "", "\n", "").Replace(url) + "\n" // which browsers ignore too
	l.fileStart = l.done.Add(int64(len(url))) - int64(len(url))
	input.Reader, input.IsURL = strings.NewReader(line), true
}
