// Package normalize turns a URL into a key that the other spellings of the same page share.
//
// A false merge loses a page, while a missed merge only costs a download, so every rule errs on
// the side of keeping URLs apart. A key is itself a URL, and its own key, but it is for comparing:
// ask servers for the URL as it was written.
//
// The package scans bytes itself, because net/url allocates for each URL and does not read one as
// a browser does.
package normalize

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/PuerkitoBio/purell"
)

// maxValue keeps offsets into a key, whose bytes may each become an escape, well within 32 bits.
const maxValue = 256 << 20

// Options chooses the rules of a [Normalizer]. The zero value means the level [Standard].
type Options struct {
	Level Level
	// Enable and Disable name [Rules] to add to, or take from, those of the level.
	Enable, Disable []string
	// DropParams names more query parameters to drop, and KeepParams those that nothing may drop.
	// Both match decoded names in any ASCII case; * stands for any text and ? for one character.
	DropParams, KeepParams []string
	// SiteDropParams and SiteKeepParams take the place of those two on some sites. A site is a host
	// as a key spells it, and covers its subdomains; the longest that fits a URL wins.
	SiteDropParams, SiteKeepParams map[string][]string
	// Purell, if not empty, makes each key what github.com/PuerkitoBio/purell returns. It lists
	// that package's flags ("sort-query", "FlagSortQuery") or sets of them ("safe",
	// "usually-safe", "unsafe"). It replaces the rules, so the other fields must be left unset.
	Purell []string
}

// A Normalizer makes keys. It is safe for concurrent use. Make one with [New].
type Normalizer struct {
	rules  ruleSet
	params *paramIndex
	chosen *chosenParams
	items  *itemIndex
	purell purell.NormalizationFlags
}

// New returns a Normalizer, or an error if an option is unknown or contradicts another.
func New(opts Options) (*Normalizer, error) {
	if opts.Level < None || opts.Level > Loose {
		return nil, fmt.Errorf("unknown level %d", int(opts.Level))
	}
	adjusted := len(opts.Enable)+len(opts.Disable)+len(opts.DropParams)+len(opts.KeepParams)+len(opts.SiteDropParams)+len(opts.SiteKeepParams) > 0
	if len(opts.Purell) > 0 {
		if adjusted || opts.Level != Standard {
			return nil, errors.New("purell flags replace the rules, so they take no level, rule or parameter beside them")
		}
		flags, err := parsePurellFlags(opts.Purell)
		if err != nil {
			return nil, err
		}
		return &Normalizer{purell: flags}, nil
	}
	rules, err := chooseRules(opts.Level, opts.Enable, opts.Disable)
	if err != nil {
		return nil, err
	}
	if opts.Level == None && adjusted {
		return nil, errors.New("level none does not parse URLs: changing rules or parameters needs level safe or above")
	}
	n := &Normalizer{rules: rules, params: knownParams()}
	if rules.has(ruleSiteIDs) {
		n.items = knownItems()
	}
	var drops bool
	if n.chosen, drops, err = newChosenParams(&opts); err != nil {
		return nil, err
	}
	if drops {
		n.rules |= ruleDropParam
	}
	return n, nil
}

// Key returns the key of value, or an error that says why value is not a usable URL.
func (n *Normalizer) Key(value string) (string, error) {
	key, err := n.AppendKey(nil, []byte(value))
	return string(key), err
}

// AppendKey appends the key of value to dst. If value is not a usable URL, dst comes back at its
// old length, with an error that gives the reason. A key is never empty and never holds CR or LF.
//
// The spare capacity of dst serves as scratch space, so it must not overlap value. Once dst has
// grown, nothing is allocated, except by purell, for a host that is not ASCII, and when a name is
// first looked up in the public suffix list.
func (n *Normalizer) AppendKey(dst, value []byte) ([]byte, error) {
	if len(value) > maxValue {
		return dst, errTooLong
	}
	if !n.rules.has(ruleSyntax) {
		return n.appendUnparsed(dst, value)
	}
	dst = slices.Grow(dst, len(value))
	host, path, plain := copyClean(dst[len(dst):cap(dst)], value)
	if path > 0 && mayEndOddly(value[path-1]) && (value[path-1] == '.' || endsInNumber(value[host:path])) {
		path = 0
	}
	if plain == len(value) && path > 0 && !n.rules.has(looseRules) {
		return dst[:len(dst)+len(value)], nil
	}
	var d draft
	d.buf, d.start = dst, len(dst)
	var err error
	if path > 0 {
		err = n.resume(&d, value, host, path, plain)
	} else {
		err = n.parse(&d, value)
	}
	if err != nil {
		return d.buf[:len(dst)], err
	}
	if d.isWeb() {
		n.rewrite(&d)
		if n.rules.has(ruleUnwrap|ruleAMP) && d.mayWrap() || n.rules.has(ruleSiteIDs) && n.items.mayHold(d.hostName()) {
			n.unwrap(&d)
		}
	}
	return d.buf, nil
}

// rewrite applies the rules that edit a parsed URL, all but unwrapping.
func (n *Normalizer) rewrite(d *draft) {
	// Two dots stay, or the key of the key would differ.
	if host := d.hostName(); n.rules.has(ruleHostDot) && len(host) > 1 &&
		host[len(host)-1] == '.' && host[len(host)-2] != '.' {
		d.cut(d.port-1, d.port)
	}
	if d.several {
		return
	}
	if d.query < d.fragment && n.rules.has(queryRules) {
		n.rewriteQuery(d)
	}
	if n.rules.has(looseRules) {
		n.loosen(d)
	}
}

// appendUnparsed makes the keys of level none and of purell. One with a line break is refused:
// any way to escape the break would give the key of some other value.
func (n *Normalizer) appendUnparsed(dst, value []byte) ([]byte, error) {
	key := Trim(value)
	if n.purell != 0 && len(key) > 0 {
		var err error
		if key, err = purellKey(key, n.purell); err != nil {
			return dst, err
		}
	}
	switch {
	case len(key) == 0:
		return dst, errEmpty
	case bytes.IndexByte(key, '\n') >= 0 || bytes.IndexByte(key, '\r') >= 0:
		return dst, errLineBreak
	}
	return append(dst, key...), nil
}

// Host returns the part of key that is its host name, without userinfo or port, or nil if it has
// none. An IPv6 address keeps its brackets. Keys of level [None] and of purell give the host as
// they spell it, and may lack a scheme.
func Host(key []byte) []byte {
	if host := webSchemeSize(key); host > 0 {
		if end, _ := scan(key, host); end > host && end < len(key) && key[end] == '/' {
			return key[host:end]
		}
	}
	rest, marked := afterSlashes(key)
	authority := rest[:authorityEnd(rest)]
	at := bytes.LastIndexByte(authority, '@')
	host, port := splitPort(authority[at+1:])
	if len(host) == 0 || !marked && (at >= 0 || !looksLikeHost(host) || !allDigits(port)) {
		return nil
	}
	return host
}

// afterSlashes returns what follows the "scheme://" or "//" of key, or else all of key and false.
func afterSlashes(key []byte) (rest []byte, found bool) {
	scheme, rest := splitScheme(key)
	if isWebScheme(scheme) {
		return trimSlashes(rest), true
	}
	if rest, found = bytes.CutPrefix(rest, []byte("//")); found {
		return rest, true
	}
	return key, false
}
