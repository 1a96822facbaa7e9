package catalog

import (
	"crypto/sha256"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/redact"
)

// A Key finds an entry. It is the URL's key rather than a hash, so that the pages of one site are
// neighbours: a crawl then rewrites fewer pages of the file, and a scan comes out sorted.
type Key string

// KeyOf returns the Key for a URL's key. One that is long or has credentials is stored without them,
// and told from its like by a hash.
func KeyOf(urlKey []byte) Key {
	const longest = 512
	text := redact.URL(string(urlKey))
	if len(text) <= longest && text == string(urlKey) {
		return Key(text)
	}
	sum := sha256.Sum256(urlKey)
	return Key(text[:min(len(text), longest)] + "\x00" + string(sum[:16]))
}

// Restrictions name the flag that made a URL settle without a saved body, such as "max-size=1000". A run on
// other restrictions may want that URL again.
type Restrictions string

// An Entry is what is known of one URL.
type Entry struct {
	// Result is the latest. Its Tag and Proof are not stored, nor are the credentials in its URLs. Its Settled
	// says whether the seen set was told.
	fetch.Result
	// Kept is the last body that was read whole, or nil. It outlasts failures and link checks.
	Kept *fetch.Copy
	// Failures counts the runs in a row that requested the URL and failed.
	Failures     int
	Restrictions Restrictions
	Print        dedup.Fingerprint // in the seen set; stored only with Restrictions
	// IsOneOfMany says that other rows may have this URL and another Print, as under --also.
	IsOneOfMany bool
	// ByRedirect says that the URL was not listed: another led to it. The seen set is not told of those.
	ByRedirect bool
	// PassedOver is when a run last ended the URL as not tried, in Unix milliseconds, or 0 if the Result is later.
	PassedOver int64
}

// LastTurn returns when a run last came to the URL. A host that is down must not stay first in line.
func (e *Entry) LastTurn() time.Time { return time.UnixMilli(max(e.Time.UnixMilli(), e.PassedOver)) }

// fields lists what is stored, for both writing and reading. A field has its number for good, and is
// left out where it equals the value that follows it here.
func (e *Entry) fields(key Key, c *codec) {
	text(c, 1, &e.URL, string(key))
	text(c, 2, &e.Outcome, fetch.OK)
	number(c, 3, &e.Status, 0)
	text(c, 4, &e.FinalURL, e.URL)
	text(c, 5, &e.ContentType, "")
	number(c, 6, &e.Size, 0)
	digest(c, 7, &e.SHA256, [sha256.Size]byte{})
	text(c, 8, &e.Path, "")
	number(c, 9, &e.Offset, 0)
	moment(c, 10, &e.Time, time.UnixMilli(0))
	text(c, 11, &e.ETag, "")
	text(c, 12, &e.LastModified, "")
	text(c, 13, &e.Filename, "")
	number(c, 14, &e.Redirects, 0)
	text(c, 15, &e.Change, "")
	flag(c, 16, &e.Settled)
	number(c, 17, &e.Failures, 0)
	if optional(c, 18, &e.Err) {
		text(c, 19, &e.Err.Kind, "")
		text(c, 20, &e.Err.Detail, "")
	}
	if text(c, 21, &e.Restrictions, ""); e.Restrictions != "" {
		number(c, 22, &e.Print.Hi, 0)
		number(c, 23, &e.Print.Lo, 0)
	}
	if optional(c, 24, &e.Kept) {
		k := e.Kept
		text(c, 25, &k.FinalURL, e.FinalURL)
		text(c, 26, &k.ContentType, e.ContentType)
		number(c, 27, &k.Size, e.Size)
		digest(c, 28, &k.SHA256, e.SHA256)
		text(c, 29, &k.Path, e.Path)
		number(c, 30, &k.Offset, e.Offset)
		moment(c, 31, &k.Time, e.Time)
		text(c, 32, &k.ETag, e.ETag)
		text(c, 33, &k.LastModified, e.LastModified)
		text(c, 34, &k.Filename, e.Filename)
		number(c, 35, &k.Proof.Stamp, 0)
		flag(c, 36, &k.Proof.IsDateWeak)
		text(c, 37, &k.Proof.Variant, "")
		text(c, 38, &k.Proof.Checksum, "")
	}
	flag(c, 49, &e.IsOneOfMany)
	flag(c, 50, &e.ByRedirect)
	if text(c, 51, &e.Canonical, ""); e.Kept != nil {
		text(c, 52, &e.Kept.Canonical, e.Canonical)
	}
	number(c, 60, &e.PassedOver, 0)
}

// withoutSecrets returns a copy of e that is fit to be stored.
func (e *Entry) withoutSecrets() *Entry {
	stored := *e
	stored.URL = redact.URL(e.URL)
	if e.Err != nil && e.Err.Kind != fetch.KindRedirects { // that kind names a URL for scripts, with no credentials
		stored.Err = &fetch.Error{Kind: e.Err.Kind, Detail: redact.Text(e.Err.Detail)}
	}
	return &stored
}
