// Package hint attaches a cure to an error, for the command line to print below it.
package hint

import (
	"errors"
	"fmt"
)

type hinted struct {
	error
	cure string
}

func (h hinted) Unwrap() error { return h.error }

// With returns err with a cure, formatted as by fmt.Sprintf. It returns nil for a nil err.
func With(err error, format string, args ...any) error {
	if err == nil {
		return nil
	}
	return hinted{err, fmt.Sprintf(format, args...)}
}

// Of returns the outermost cure attached to err, or "".
func Of(err error) string {
	found, _ := errors.AsType[hinted](err)
	return found.cure
}
