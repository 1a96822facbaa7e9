package fetch

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/net/publicsuffix"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
)

// answerOf returns what r says of the key that its task came to after so many hops.
func answerOf(r *Result, hops int) *task.Answer {
	page := *r
	page.Outcome = OK
	a := &task.Answer{Status: r.Status, Copy: *page.Copy().forTask(), Hops: max(r.Redirects-hops, 0)}
	if r.Err != nil {
		a.Err = &fault.Error{Kind: fault.Kind(r.Err.Kind), Detail: r.Err.Detail, OldTLS: r.Err.OldTLS}
		if r.Settled {
			a.Err.Prospect = fault.RetryNever
		}
	}
	return a
}

// redirectAnswer returns the redirect that t has just followed, or nil if another task might get another.
// A page that asks for consent, say, sends each visitor back to where a cookie says that it came from.
func redirectAnswer(t *task.Task, from task.Chain, visit task.Visit, r reply, isGuest bool) *task.Answer {
	if r.location == "" || t.Page.At.Userinfo != "" || hasCookiesOf(t, from.At) {
		return nil
	}
	return &task.Answer{
		Location: t.Page.At.String(), Status: r.status, Hops: from.Hops - visit.Hops, Guest: isGuest,
		Copy: task.Copy{Time: time.Now().UnixMilli()},
	}
}

// hasCookiesOf reports whether any host of at's site has given t a cookie.
func hasCookiesOf(t *task.Task, at target.Target) bool {
	siteOf := func(at target.Target) string {
		if site, err := publicsuffix.EffectiveTLDPlusOne(at.Host()); err == nil {
			return site
		}
		return at.Host()
	}
	return slices.ContainsFunc(t.Page.Cookies, func(cookie task.Cookie) bool {
		from, _ := target.Parse(cookie.From)
		return siteOf(from) == siteOf(at)
	})
}

// isGuest reports whether t's request to at goes without headers that the user gave.
func (p *Pool) isGuest(t *task.Task, at target.Target) bool {
	header, mayGo := wire.UserHeader(p.cfg.Header, p.cfg.Sites.Header, t, at)
	return len(header) > 0 && !mayGo
}

// serves reports whether a can stand for t's next request.
func (p *Pool) serves(a *task.Answer, t *task.Task) bool {
	switch at := t.Page.At; {
	case a.Time < t.Merge.Since, a.Guest && !p.isGuest(t, at):
		return false
	case a.Location != "":
		// A page that a task comes back to may well answer otherwise now. The hop that would be one
		// too many is made for real, so that its failure is the usual one.
		return !t.IsBack() && !hasCookiesOf(t, at) && t.Page.Hops+a.Hops < p.cfg.MaxRedirects
	case a.Status == 0: // one key may cover http and https, of which one is down
		return strings.HasPrefix(a.FinalURL, at.Origin+"/")
	case a.Err != nil:
		return true
	}
	return isVerified(t.Checksum, &a.Copy)
}

// taking returns the result of a task that takes another's answer.
func taking(t *task.Task, a *task.Answer) finished {
	r := reply{err: a.Err, status: a.Status, contentType: a.ContentType}
	if a.Err == nil {
		r.body = body{size: a.Size, sum: a.SHA256, checksum: a.Checksum, label: a.Label, kept: &a.Copy}
	}
	result := newResult(t, r)
	result.Merged, result.FinalURL, result.Time = true, a.FinalURL, time.UnixMilli(a.Time)
	result.Redirects += a.Hops
	return finished{Result: result}
}
