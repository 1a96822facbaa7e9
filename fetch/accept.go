package fetch

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/media"
)

// CheckMediaRange returns an error unless text can stand in Config.Accept.
func CheckMediaRange(text string) error {
	kind, subtype, _ := strings.Cut(text, "/")
	if !httpguts.ValidHeaderFieldName(kind) || !httpguts.ValidHeaderFieldName(subtype) ||
		text != "*/*" && (strings.Contains(kind, "*") || subtype != "*" && strings.Contains(subtype, "*")) {
		return fmt.Errorf("%q is not a media type, such as application/pdf or image/*", text)
	}
	return nil
}

// vetHead returns the failure of a page that its type or its robots tags rule out.
func (a *attempt) vetHead(contentType string) *fault.Error {
	if len(a.cfg.RobotsTags) > 0 {
		if tag := findRobotsTag(a.hop.Header()["X-Robots-Tag"], a.cfg.RobotsTags, a.cfg.UserAgent); tag != "" {
			return fault.New(fault.Robots, fault.RetryNextRun, "X-Robots-Tag says %s", tag)
		}
	}
	if label := media.Type(contentType); !media.IsVague(label) {
		return a.vetType(label)
	}
	return nil
}

func (a *attempt) vetType(mediaType string) *fault.Error {
	if a.accepts(mediaType) {
		return nil
	}
	return fault.New(fault.Type, fault.RetryNever, "%s is not wanted", mediaType)
}

func (a *attempt) accepts(mediaType string) bool {
	kind, _, _ := strings.Cut(mediaType, "/")
	return len(a.cfg.Accept) == 0 || slices.ContainsFunc(a.cfg.Accept, func(wanted string) bool {
		return wanted == "*/*" || media.Type(wanted) == mediaType || strings.EqualFold(wanted, kind+"/*")
	})
}

// mustSniff reports whether the body's first bytes decide if it is wanted. They need not if a vague
// label is wanted itself, by its full name. A link check takes any other label at its word.
func (a *attempt) mustSniff() bool {
	if len(a.cfg.Accept) == 0 || slices.Contains(a.cfg.Accept, "*/*") {
		return false
	}
	label := media.Type(a.hop.ContentType)
	if media.IsVague(label) {
		return !slices.ContainsFunc(a.cfg.Accept, func(wanted string) bool { return media.Type(wanted) == label })
	}
	// A part that the user's own Range asked for may begin anywhere.
	return !a.cfg.Head && !a.hop.IsPart() && media.CanRefute(label)
}

// vetStart returns the failure of a page whose first bytes show a type that is not wanted.
func (a *attempt) vetStart(start []byte) *fault.Error {
	label := media.Type(a.hop.ContentType)
	actual := media.Actual(label, start)
	if actual == label || media.IsVague(label) || a.accepts(actual) {
		return a.vetType(actual)
	}
	return fault.New(fault.Type, fault.RetryNever, "%s is not wanted, though it is labelled %s", actual, label)
}
