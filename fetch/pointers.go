package fetch

import (
	"cmp"
	"strings"

	"github.com/urlsieve/urlsieve/fetch/internal/markup"
	"github.com/urlsieve/urlsieve/fetch/internal/media"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

// maxPointer bounds a URL that a result quotes from a server.
const maxPointer = 8 << 10

// readPointers reads where a 2xx page points, if that is wanted. It notes the canonical URL in the
// hop's label, and reports true if the reply is decided. It leaves any fault of the body to its reader.
func (a *attempt) readPointers() (_ reply, isDecided bool) {
	if !a.cfg.FollowRefresh && !a.cfg.FindCanonical {
		return reply{}, false
	}
	hop := a.hop
	named := markup.InHeaders(hop.Header()["Refresh"], hop.Header()["Link"])
	refresh, canonical := resolve(hop.URL, named.Refresh), resolve(hop.URL, named.Canonical)
	label := media.Type(hop.ContentType)
	if (isHTML(label) || media.IsVague(label)) && (a.cfg.FollowRefresh && refresh == nil || a.cfg.FindCanonical && canonical == nil) {
		if a.ask.Head {
			return a.startOverByGET(), true
		}
		if source, failed := a.decoded(); failed == nil && (isHTML(label) || isHTML(media.Actual(label, source.peek(media.SniffSize)))) {
			named = markup.InHTML(source.peek(markup.StartSize))
			base := *cmp.Or(resolve(hop.URL, named.Base), &hop.URL)
			refresh, canonical = cmp.Or(refresh, resolve(base, named.Refresh)), cmp.Or(canonical, resolve(base, named.Canonical))
		}
	}
	if a.cfg.FollowRefresh && refresh != nil && (refresh.String() != hop.URL.String() || a.reloadsForCookie()) {
		a.call.RedirectTo(refresh.WithUserinfo())
		return reply{location: hop.Location}, true
	}
	if a.cfg.FindCanonical && canonical != nil && len(canonical.String()) <= maxPointer {
		hop.Canonical = strings.Clone(canonical.String())
	}
	return reply{}, false
}

// reloadsForCookie tells a page that refreshes itself once, to get its cookie back, from one that does
// so for ever to stay current.
func (a *attempt) reloadsForCookie() bool {
	return len(a.hop.Header()["Set-Cookie"]) > 0 && !hasCookiesOf(a.task, a.hop.URL)
}

func isHTML(mediaType string) bool {
	return mediaType == "text/html" || mediaType == "application/xhtml+xml"
}

// resolve returns nil unless reference leads to an http or https URL.
func resolve(base target.Target, reference string) *target.Target {
	if next, err := base.Follow(reference); err == nil && reference != "" {
		return &next
	}
	return nil
}
