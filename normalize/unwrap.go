package normalize

import "bytes"

// maxWrappers is how many redirectors and caches deep a target is sought.
const maxWrappers = 5

// A redirector is a page that sends its visitor on to the URL in a parameter.
type redirector struct {
	site   string // "*." stands for any subdomain, and "google.*" for Google in any country
	path   string // with no final slash
	params []string
}

// maxRedirectorPath is the length of the longest path below, with a final slash.
const maxRedirectorPath = len("/redir/redirect/")

var redirectors = [...]redirector{
	{"google.*", "/url", []string{"url", "q"}},
	{"youtube.com", "/redirect", []string{"q"}},
	{"facebook.com", "/l.php", []string{"u"}},
	{"l.facebook.com", "/l.php", []string{"u"}},
	{"lm.facebook.com", "/l.php", []string{"u"}},
	{"l.messenger.com", "/l.php", []string{"u"}},
	{"l.instagram.com", "", []string{"u"}},
	{"*.safelinks.protection.outlook.com", "", []string{"url"}},
	{"linkedin.com", "/redir/redirect", []string{"url"}},
	{"duckduckgo.com", "/l", []string{"uddg"}},
	{"slack-redir.net", "/link", []string{"url"}},
	{"steamcommunity.com", "/linkfilter", []string{"u", "url"}},
}

// mayWrap rules out most keys at a glance. A wrapper has a short path and a query, or a path that
// begins as a cache's does, or it is a short link to a video.
func (d *draft) mayWrap() bool {
	path, host := d.pathText(), d.hostName()
	return d.query < d.fragment && len(path) <= maxRedirectorPath ||
		hasPrefix(path, "/amp/") || hasPrefix(path, "/c/") || hasPrefix(path, "/v/") ||
		hasSuffix(host, "youtu.be") || hasSuffix(host, "youtu.be.")
}

// unwrap replaces the key in d with the key of the page that it wraps, if any. A URL wrapped more
// than maxWrappers deep stays whole: half unwrapped, it would not be its own key.
func (n *Normalizer) unwrap(d *draft) {
	inner, _, _ := n.unwrapOnce(d)
	if !inner.isWeb() {
		return
	}
	for range maxWrappers {
		next, _, _ := n.unwrapOnce(&inner)
		if !next.isWeb() {
			inner.moveTo(d.start)
			*d = inner
			return
		}
		inner = next
	}
	d.buf = inner.buf[:len(d.buf)]
}

// unwrapOnce returns the key of what d wraps, built after d in the same buffer, along with that
// target as it was written and the rule that found it. If d wraps no web URL, inner is zero. Every
// other address of a site's item counts as a wrapper of its usual one.
func (n *Normalizer) unwrapOnce(d *draft) (inner draft, target []byte, rule ruleSet) {
	if d.port != d.path {
		return draft{}, nil, 0
	}
	var buf []byte
	if d.mayWrap() {
		buf, rule = n.appendTarget(d)
	}
	if rule == 0 && n.rules.has(ruleSiteIDs) {
		buf, rule = n.appendItemURL(d)
	}
	if rule == 0 || mayHoldURL(d.buf[d.path:]) {
		return draft{}, nil, 0
	}
	target = buf[len(d.buf):]
	inner = draft{buf: buf, start: len(buf)}
	if rule == ruleSiteIDs { // the item is still that of the site that the URL named
		inner.drop, inner.keep = d.drop, d.keep
	}
	if err := n.parse(&inner, target); err != nil {
		return draft{}, nil, 0
	}
	if n.rewrite(&inner); bytes.Equal(inner.buf[inner.start:], d.buf[d.start:]) {
		return draft{}, nil, 0
	}
	return inner, target, rule
}

// appendTarget appends to the buffer of d the web URL that d wraps. If there is none, rule is 0.
func (n *Normalizer) appendTarget(d *draft) (_ []byte, rule ruleSet) {
	site, path := siteOf(d.hostName()), d.pathText()
	if n.rules.has(ruleAMP) {
		if page := cachedPage(site, path); len(page) > 0 {
			scheme := "http://"
			if hasPrefix(page, "s/") {
				scheme, page = "https://", page[len("s/"):]
			}
			if looksLikeHost(page[:authorityEnd(page)]) {
				return append(append(d.buf, scheme...), d.buf[d.query-len(page):]...), ruleAMP
			}
		}
	}
	if !n.rules.has(ruleUnwrap) {
		return nil, 0
	}
	if string(site) == "youtu.be" {
		return appendVideoURL(d)
	}
	if d.query == d.fragment {
		return nil, 0
	}
	path = bytes.TrimSuffix(path, []byte("/"))
	for i := range redirectors {
		if r := &redirectors[i]; string(path) == r.path && r.serves(site) {
			return r.appendTarget(d.buf, d.queryText())
		}
	}
	return nil, 0
}

func (r *redirector) serves(site []byte) bool {
	if r.site == "google.*" {
		return isGoogle(site)
	}
	return isSite(site, r.site)
}

// appendTarget appends, decoded, the first of r's parameters that holds a web URL.
func (r *redirector) appendTarget(dst, query []byte) ([]byte, ruleSet) {
	start := len(dst)
	for _, name := range r.params {
		value := onlyValue(query, name)
		for i := 0; i < len(value); {
			var c byte
			c, i = decodeFormAt(value, i)
			dst = append(dst, c)
		}
		if scheme, _ := splitScheme(dst[start:]); isWebScheme(scheme) {
			return dst, ruleUnwrap
		}
		dst = dst[:start]
	}
	return nil, 0
}

// onlyValue returns the value of a parameter, unless it is missing or repeated.
func onlyValue(query []byte, name string) (value []byte) {
	found := false
	for more := true; more; {
		var param []byte
		param, query, more = bytes.Cut(query, []byte("&"))
		if key, text, _ := bytes.Cut(param, []byte("=")); string(key) == name {
			if found {
				return nil
			}
			value, found = text, true
		}
	}
	return value
}

// isGoogle reports whether site is google.com or one of its national twins.
func isGoogle(site []byte) bool {
	if !hasPrefix(site, "google.") {
		return false
	}
	suffix := site[len("google."):]
	country := bytes.TrimPrefix(bytes.TrimPrefix(suffix, []byte("com.")), []byte("co."))
	return string(suffix) == "com" || len(country) == 2 && hasRealTLD(site)
}

// cachedPage returns the end of path that names the page an AMP cache shows, or nil.
func cachedPage(site, path []byte) []byte {
	switch {
	case hasPrefix(path, "/amp/") && (isGoogle(site) || string(site) == "bing.com"):
		return path[len("/amp/"):]
	case (hasPrefix(path, "/c/") || hasPrefix(path, "/v/")) &&
		(hasSuffix(site, ".cdn.ampproject.org") || string(site) == "cdn.ampproject.org" || hasSuffix(site, ".bing-amp.com")):
		return path[len("/c/"):]
	}
	return nil
}

// appendVideoURL appends the long form of youtu.be/ID, with its query and fragment.
func appendVideoURL(d *draft) ([]byte, ruleSet) {
	id := bytes.TrimSuffix(d.pathText()[1:], []byte("/"))
	for _, c := range id {
		if !isBase64URL(c) {
			return nil, 0
		}
	}
	if len(id) == 0 {
		return nil, 0
	}
	buf := d.buf
	buf = append(append(buf, "https://www.youtube.com/watch?v="...), id...)
	if query := d.queryText(); len(query) > 0 {
		buf = append(append(buf, '&'), query...)
	}
	return append(buf, d.buf[d.fragment:]...), ruleUnwrap
}
