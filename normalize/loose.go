package normalize

import (
	"bytes"
	"slices"
)

// loosen applies the rules of level loose to a key of level standard, so whatever merges there
// merges here. The steps are so ordered that none makes work for an earlier one: one pass reaches
// the point where nothing changes, in linear time.
func (n *Normalizer) loosen(d *draft) {
	// A site that writes #! means the fragment to name a page.
	if route := d.buf[d.fragment:]; n.rules.has(ruleRoute) && isRoute(route) && route[1] != '!' && !mayHoldURL(route) {
		d.buf = d.buf[:d.fragment]
	}
	n.loosenPath(d)
	if n.rules.has(ruleEntities) && d.query < d.fragment && d.decodeEntities(n.rules.has(ruleSortQuery)) {
		n.rewriteQuery(d)
	}
	if n.rules.has(ruleWWW) {
		// What is left of the host may be a site with trackers of its own.
		if d.dropInnerMobileLabels() && d.query < d.fragment {
			n.rewriteQuery(d)
		}
		d.dropMirrorLabels()
	}
	// Plain http to port 443 gets an error page, which must not stand in for the https one.
	if n.rules.has(ruleScheme) && !d.isHTTPS() && string(d.buf[d.port:d.path]) != ":443" {
		d.buf = slices.Insert(d.buf, d.start+len("http"), 's')
		d.shift(d.host, 1)
	}
	if n.rules.has(ruleUserinfo) && d.buf[d.host-1] == '@' {
		d.cut(d.start+bytes.IndexByte(d.buf[d.start:], ':')+len("://"), d.host)
	}
}

// dropInnerMobileLabels makes en.m.wikipedia.org en.wikipedia.org, and reports whether it changed
// the host. It needs a block of spare capacity.
func (d *draft) dropInnerMobileLabels() (dropped bool) {
	size := d.port - d.host
	block := (*[blockSize]byte)(d.buf[d.host : d.host+blockSize])
	if size > maxDomain || size <= blockSize && positions(block, '.')<<1&positions(block, 'm')&(1<<size-1) == 0 {
		return false
	}
	for dot := d.port - 1; dot > d.host; dot-- {
		if d.buf[dot] != '.' {
			continue
		}
		label, rest, _ := bytes.Cut(d.buf[dot+1:d.port], []byte("."))
		if isMobileLabel(label) && isRegistrable(rest) {
			d.cut(dot, dot+1+len(label))
			dropped = true
		}
	}
	return dropped
}

func (d *draft) dropMirrorLabels() {
	host := d.hostName()
	for len(host) <= maxDomain {
		rest, found := withoutMirrorLabel(host)
		if !found || !isRegistrable(rest) {
			break
		}
		host = rest
	}
	if start := d.port - len(host); start > d.host {
		d.cut(d.host, start)
	}
}

func (n *Normalizer) loosenPath(d *draft) {
	d.reserve(blockSize)
	path := d.pathText()
	if hasSemicolonOrDoubleSlash(path) {
		if n.rules.has(ruleSession) {
			path = n.dropPathSessions(d, path)
		}
		if n.rules.has(ruleSlashes) {
			path = mergeSlashes(path)
		}
	}
	for size := 0; size != len(path); {
		size = len(path)
		path = n.shortenEnd(path)
	}
	if end := d.path + len(path); end < d.query {
		d.cut(end, d.query)
	}
}

// hasSemicolonOrDoubleSlash needs a block of spare capacity after path.
func hasSemicolonOrDoubleSlash(path []byte) bool {
	for i := 0; i < len(path); i += blockSize - 1 {
		block, inPath := (*[blockSize]byte)(path[i:i+blockSize]), uint64(1)<<(len(path)-i)-1
		slashes := positions(block, '/') & inPath
		if slashes&(slashes>>1)|positions(block, ';')&inPath != 0 {
			return true
		}
	}
	return false
}

// dropPathSessions removes, in place, parameters such as ;jsessionid=1F2E from the segments.
func (n *Normalizer) dropPathSessions(d *draft, path []byte) []byte {
	kept, segment := path[:0], 0
	for from := 0; from < len(path); {
		to := from + 1
		for to < len(path) && path[to] != ';' && path[to] != '/' {
			to++
		}
		if path[from] == '/' {
			segment = len(kept) + 1
		}
		// Taking the session off "..;jsessionid=1" would turn a name into a dot segment.
		if path[from] == '/' || isDotSegment(kept[segment:]) || !n.isSession(d, path[from+1:to]) {
			kept = append(kept, path[from:to]...)
		}
		from = to
	}
	return kept
}

func (n *Normalizer) isSession(d *draft, param []byte) bool {
	name, value, found := bytes.Cut(param, []byte("="))
	return found && n.params.lists(ruleSession, leadOf(wordAt(name, 0), len(name)), name, value, nil) &&
		!mayHoldURL(param) && !n.userKeeps(d, name)
}

// mergeSlashes shortens, in place, each run of slashes to one, or to two after a colon.
func mergeSlashes(path []byte) []byte {
	kept := path[:0]
	for _, c := range path {
		if c != '/' || !hasSuffix(kept, "/") || hasSuffix(kept, ":/") {
			kept = append(kept, c)
		}
	}
	return kept
}

// shortenEnd takes one needless ending off path, in place. It reads only the last few bytes.
func (n *Normalizer) shortenEnd(path []byte) []byte {
	switch end := len(path); lower(path[end-1]) {
	case '/':
		if n.rules.has(ruleSlashes) && end > 1 && !hasSuffix(path, "://") {
			return path[:end-1]
		}
		if n.rules.has(ruleAMP) && hasSuffix(path, "/amp/") {
			return path[:end-len("amp/")]
		}
	case 'l', 'm', 'p', 'x':
		if n.rules.has(ruleIndex) {
			if size := indexPageSize(path); size > 0 {
				return path[:end-size]
			}
		}
		if n.rules.has(ruleAMP) {
			return withoutAMP(path)
		}
	}
	return path
}

// indexPageSize returns the length of the last segment of path if it is an index page, or else 0.
func indexPageSize(path []byte) int {
	tail := path[max(0, len(path)-len("/default.aspx")):]
	slash := bytes.LastIndexByte(tail, '/')
	if slash < 0 {
		return 0
	}
	var ending []byte
	switch page := tail[slash+1:]; {
	case hasPrefixFold(page, "index."):
		ending = page[len("index."):]
	case hasPrefixFold(page, "default."):
		ending = page[len("default."):]
	default:
		return 0
	}
	if !isOneOf(pageEndings, ending) {
		return 0
	}
	return len(tail) - slash - 1
}

var pageEndings = []string{"htm", "html", "php", "asp", "aspx", "jsp"}

func withoutAMP(path []byte) []byte {
	if hasSuffix(path, "/amp") {
		return path[:max(1, len(path)-len("/amp"))]
	}
	ending := ""
	if hasSuffix(path, ".amp.html") {
		ending = ".html"
	}
	stem, found := bytes.CutSuffix(path[:len(path)-len(ending)], []byte(".amp"))
	if !found || hasSuffix(stem, "/") || hasSuffix(stem, ".") {
		return path
	}
	return append(stem, ending...)
}

// decodeEntities takes "amp;" or "#038;" off the front of each piece of the query, and reports whether any
// had it. Sorting has moved such pieces, which in the link as written came after the plain one:
// if sorted, they go last again, so that the repeats of a name are in their first order.
func (d *draft) decodeEntities(sorted bool) bool {
	query := d.queryText()
	if bytes.IndexByte(query, ';') < 0 && (bytes.IndexByte(query, '%') < 0 || !bytes.Contains(query, []byte("amp%3B"))) {
		return false
	}
	end, changed := len(d.buf), false
	for _, last := range [...]bool{false, true} {
		for rest, more := query, true; more; {
			var param []byte
			param, rest, more = bytes.Cut(rest, []byte("&"))
			decoded := trimEntities(param)
			hadEntity := len(decoded) < len(param)
			if last == (hadEntity && sorted) {
				d.buf, changed = append(append(d.buf, '&'), decoded...), changed || hadEntity
			}
		}
	}
	d.buf[end] = '?'
	d.adoptQuery(end)
	return changed
}

func trimEntities(param []byte) []byte {
	for {
		i := slices.IndexFunc(ampersands, func(entity string) bool { return hasPrefix(param, entity) })
		if i < 0 {
			return param
		}
		param = param[len(ampersands[i]):]
	}
}

// ampersands are the ways in which HTML goes on after & to write an ampersand, as a key has them.
var ampersands = []string{"amp;", "amp%3B", "%23038;", "%2338;", "%230038;", "%23x26;", "%23X26;", "%23x0026;"}
