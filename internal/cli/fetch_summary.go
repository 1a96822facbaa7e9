package cli

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/redact"
)

// summary returns what fetch adds to the closing summary.
func (o *fetchOptions) summary(t *crawl.Totals) []string {
	parts := []string{console.Commas(t.OK) + " ok"}
	if !o.pool.Head {
		parts[0] += " (" + console.ShortBytes(float64(t.Bytes)) + ")"
	}
	if t.Compares && !o.pool.Head {
		parts = append(parts, console.Commas(t.New)+" new", console.Commas(t.Changed)+" changed", console.Commas(t.Same)+" same")
	}
	count := func(n int64, what string) {
		if n > 0 {
			parts = append(parts, console.Commas(n)+" "+what)
		}
	}
	count(t.Failed-t.KnownLosses, "failed")
	count(t.KnownLosses, "given up before and still failing")
	count(t.Blocked, "blocked")
	count(t.Merged, "merged")
	count(t.Elsewhere, "left to other runs")
	count(t.Queued-t.Done(), "unfinished")
	if t.OutOfTime {
		parts = append(parts, "ended by --stop-after")
	}
	if t.WorkersWanted > o.pool.Workers {
		parts = append(parts, fmt.Sprintf("held back by --workers %d: try --workers %d", o.pool.Workers, t.WorkersWanted))
	}
	return parts
}

func (o *fetchOptions) remembers() bool { return o.Seen.StateDir != "" || o.Seen.RedisURL != "" }

// warnings returns a line for each kind of failure, and then what follows from them all.
func (o *fetchOptions) warnings(result *job.Result) (warnings []error) {
	t := result.Downloads
	for _, kind := range groupByKind(t.Troubles) {
		warnings = append(warnings, o.describeKind(kind))
	}
	if failed := t.Failed - t.KnownLosses; failed > 1 && len(t.WorstHosts) > 0 {
		var hosts []string
		for _, worst := range t.WorstHosts {
			hosts = append(hosts, fmt.Sprintf("%s (%s)", worst.Host, console.Commas(worst.Count)))
		}
		warnings = append(warnings, errors.New("most failures: "+strings.Join(hosts, ", ")))
	}
	if t.Failed > t.KnownLosses {
		warnings = append(warnings, o.describeRerun(t))
	}
	if t.FailedElsewhere > 0 {
		warnings = append(warnings, hint.With(fmt.Errorf("%s failed in other runs, and this one did not try again", console.Counted(t.FailedElsewhere, "URL")),
			"their reports say why; a run that starts after they have ended tries again"))
	}
	for _, group := range t.Alike {
		warnings = append(warnings, describeAlike(group))
	}
	if crowd := t.Crowd; crowd.Requests > 0 {
		warnings = append(warnings, hint.With(
			fmt.Errorf("the hosts of %s got %s requests in one second, since --host-rate holds for each of them alone", crowd.Domain, console.Commas(int64(crowd.Requests))),
			"if they are one server, give --sites a file with the lines [%q] and rate = 5, or what it can bear", crowd.Domain))
	}
	if t.OutOfTime && !o.remembers() {
		warnings = append(warnings, hint.With(errors.New("--stop-after ended the run with URLs left, and the next would start from the top"),
			"with --state DIR, it goes on from here"))
	}
	if o.crawl.IfChanged && o.Seen.TTL == 0 && len(o.Keys.Also) == 0 && t.Queued == 0 && result.Duplicates > 0 {
		warnings = append(warnings, hint.With(errors.New("no URL was due, so --if-changed checked none"),
			"--ttl says when a fetched URL is due again, as in --ttl 12h"))
	}
	return warnings
}

// groupByKind puts the commonest first, both of the groups and within each.
func groupByKind(troubles []crawl.Trouble) (groups [][]crawl.Trouble) {
	slices.SortFunc(troubles, func(a, b crawl.Trouble) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.First.Kind, b.First.Kind), cmp.Compare(a.Status, b.Status))
	})
	for _, t := range troubles {
		i := slices.IndexFunc(groups, func(g []crawl.Trouble) bool {
			return g[0].Outcome == t.Outcome && g[0].First.Kind == t.First.Kind && g[0].First.OldTLS == t.First.OldTLS
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], t)
	}
	slices.SortStableFunc(groups, func(a, b []crawl.Trouble) int { return cmp.Compare(sumOf(b), sumOf(a)) })
	return groups
}

func sumOf(troubles []crawl.Trouble) (sum int64) {
	for _, t := range troubles {
		sum += t.Count
	}
	return sum
}

func (o *fetchOptions) describeKind(kind []crawl.Trouble) error {
	first, count := kind[0], sumOf(kind)
	var cures []string
	for _, t := range kind {
		if cure := o.cureFor(t); cure != "" && !slices.Contains(cures, cure) {
			cures = append(cures, cure)
		}
	}
	lead := ":"
	if count > 1 {
		lead = describeStatuses(kind) + ", such as"
	}
	warning := fmt.Errorf("%s %s (%s)%s %s: %s",
		console.Counted(count, "URL"), first.Outcome, first.First.Kind, lead, shortURL(first.FirstURL), redact.Text(first.First.Detail))
	return hint.With(warning, "%s", strings.Join(cures, "; "))
}

func describeStatuses(kind []crawl.Trouble) string {
	const named = 6
	var counts []string
	var others int64
	for _, t := range kind {
		if t.Status == 0 || len(counts) == named {
			others += t.Count
		} else {
			counts = append(counts, console.Commas(t.Count)+" x "+strconv.Itoa(t.Status))
		}
	}
	if len(counts) == 0 {
		return ""
	}
	if others > 0 {
		counts = append(counts, console.Counted(others, "other"))
	}
	return ": " + strings.Join(counts, ", ")
}

func (o *fetchOptions) describeRerun(t *crawl.Totals) error {
	share := console.Commas(t.Unsettled) + " of the " + console.Counted(t.Failed-t.KnownLosses, "failed URL")
	switch {
	case !o.remembers():
		return fmt.Errorf("%s may succeed on another try; without --state, a rerun requests every URL again", share)
	case t.GivenUp > 0:
		return fmt.Errorf("a rerun will try %s again; gave up on %s after %s",
			share, console.Commas(t.GivenUp), console.Counted(int64(o.crawl.GiveUp), "run"))
	}
	return fmt.Errorf("a rerun will try %s again", share)
}

func describeAlike(group crawl.Alike) error {
	count := console.Counted(group.Count, "URL")
	if group.SHA256 == "" {
		return hint.With(fmt.Errorf("%s are ok, but were redirected to one page: %s", count, shortURL(group.URL)),
			"if that is a login or error page, drop the rows that have it as fetch_final_url")
	}
	return hint.With(fmt.Errorf("%s are ok, but have one and the same body, such as %s", count, shortURL(group.URL)),
		"if that is a placeholder, drop the rows whose fetch_sha256 is %s", group.SHA256)
}

func shortURL(url string) string {
	const longest = 200
	if url = console.MaskPasswords(url); len(url) > longest { // once cut, a password might not be found
		return strings.ToValidUTF8(url[:longest], "") + "..."
	}
	return url
}

// cureFor names the flag that would mend a failure, if there is one.
func (o *fetchOptions) cureFor(t crawl.Trouble) string {
	says := func(text string) bool { return strings.Contains(t.First.Detail, text) }
	andForget := "" // only a state knows on what terms a URL settled
	if o.Seen.RedisURL != "" {
		andForget = ", and make the URL due again with urlsieve state forget"
	}
	switch kind := t.First.Kind; {
	case kind == fetch.KindPrivate:
		return "if the list is meant to reach your own network, pass --allow-private"
	case kind == fetch.KindRobots && says("X-Robots-Tag"):
		return ""
	case kind == fetch.KindRobots:
		return "if the site's owner allows it, pass --ignore-robots"
	case kind == fetch.KindChecksum:
		return "check that the column of --verify has the hashes of these bodies"
	case kind == fetch.KindTooLarge:
		return "raise --max-size" + andForget
	case kind == fetch.KindType:
		return "if that type is wanted, add it to --accept" + andForget
	case kind == fetch.KindEncoding && o.pool.Header["Accept-Encoding"] != nil:
		return "leave Accept-Encoding out of -H"
	case kind == fetch.KindEncoding:
		return "-H 'Accept-Encoding: identity' asks for the body with no coding"
	case kind == fetch.KindNotTried:
		return "no request was made for these; run again when their host is back"
	case t.First.OldTLS:
		return "if the server is old, pass --legacy-tls"
	case kind == fetch.KindTLS && says("x509:"):
		return "--cacert FILE trusts your own authority, and --insecure any certificate"
	case kind == fetch.KindTimeout && says("no progress"):
		return "raise --timeout"
	case kind == fetch.KindTimeout:
		return "raise --max-time"
	case kind == fetch.KindRedirects && says("more than"):
		return "unless it is a loop, raise --max-redirects"
	case kind == fetch.KindConnect && says("proxy:"):
		return "check --proxy, or the proxy variables"
	case t.Status == http.StatusTooManyRequests:
		return "for 429, lower --host-rate"
	case t.Status == http.StatusUnauthorized:
		return "for 401, -H 'Authorization: ...' sends credentials to every listed host, and --sites to one"
	}
	return ""
}
