package normalize

import (
	"bytes"
	"strconv"
)

// resume is parse for a value whose start copyClean has vouched for, and that it has copied behind d.buf.
func (n *Normalizer) resume(d *draft, value []byte, host, path, plain int) error {
	query := plain
	if plain < len(value) && value[plain] == '?' {
		plain = plainEnd(value, plain+1)
	}
	whole := plain == len(value)
	if !whole && (!isVisibleASCII(value[len(value)-1]) || hasControl(value[plain:])) {
		return n.parse(d, value)
	}
	d.host, d.port, d.path = d.start+host, d.start+path, d.start+path
	if whole {
		d.buf = d.buf[:d.start+len(value)]
		d.query, d.fragment = d.start+query, len(d.buf)
		return nil
	}
	d.buf = d.buf[:d.path]
	n.parseTail(d, value, path)
	return nil
}

// parse writes value to d as the rules of level safe have it, with marks and plus if they are on.
func (n *Normalizer) parse(d *draft, value []byte) error {
	value = trimControls(value)
	if !hasControl(value) {
		return n.parseLine(d, value)
	}
	start := d.start
	d.buf = appendJoined(d.buf, value)
	d.start = len(d.buf)
	err := n.parseLine(d, trimControls(d.buf[start:]))
	d.moveTo(start)
	return err
}

// parseLine is parse for a trimmed value that holds no tab or line break.
func (n *Normalizer) parseLine(d *draft, value []byte) error {
	scheme, rest := splitScheme(value)
	switch {
	case len(value) == 0:
		return errEmpty
	case isWebScheme(scheme):
		return n.parseWeb(d, value, trimSlashes(rest), len(scheme) == len("https"))
	case !isOtherScheme(scheme, rest):
		return n.parseSchemeless(d, value)
	case len(trimSlashes(rest)) == 0:
		return errOnlyScheme
	}
	for _, c := range scheme {
		d.buf = append(d.buf, lower(c))
	}
	d.buf = append(d.buf, value[len(scheme):]...)
	return nil
}

// parseWeb writes an http or https URL. The end of value from its authority on is rest.
func (n *Normalizer) parseWeb(d *draft, value, rest []byte, secure bool) error {
	defaultPort := 80
	if secure {
		d.buf, defaultPort = append(d.buf, "https://"...), 443
	} else {
		d.buf = append(d.buf, "http://"...)
	}
	name := foldedNameEnd(rest)
	authority := rest[:name+authorityEnd(rest[name:])]
	path := len(value) - len(rest) + len(authority)
	host, port := authority[:name], authority[min(name+1, len(authority)):]
	ordinary := name == len(authority) || authority[name] == ':' && allDigits(port)
	if !ordinary {
		if at := bytes.LastIndexByte(authority, '@'); at >= 0 {
			d.buf = n.appendUserinfo(d.buf, authority[:at])
			authority = authority[at+1:]
		}
		host, port = splitPort(authority)
	}

	var err error
	d.host = len(d.buf)
	if !n.rules.has(ruleHost) {
		d.buf = append(d.buf, host...)
	} else if d.buf, err = appendHost(d.buf, host, ordinary); err != nil {
		return err
	}
	d.port = len(d.buf)
	if !n.rules.has(rulePort) {
		d.buf = append(d.buf, authority[len(host):]...)
	} else if d.buf, err = appendPort(d.buf, port, defaultPort); err != nil {
		return err
	}
	d.path = len(d.buf)
	n.parseTail(d, value, path)
	return nil
}

// parseTail writes the path, query and fragment, which begin at value[i].
func (n *Normalizer) parseTail(d *draft, value []byte, i int) {
	buf := d.buf
	if i == len(value) || !isSlash(value[i]) {
		buf = append(buf, '/')
	}
	buf, i, pathSigns := n.appendPart(buf, value, i, inPath)
	if pathSigns&signDot != 0 && n.rules.has(ruleDotSegments) && !holdsSeveral(buf[d.path:], pathSigns) {
		buf = buf[:d.path+resolveDots(buf[d.path:])]
	}
	var querySigns, fragmentSigns signs
	d.query = len(buf)
	if i < len(value) && value[i] == '?' {
		buf, i, querySigns = n.appendPart(append(buf, '?'), value, i+1, inQuery)
	}
	d.fragment = len(buf)
	if i < len(value) && (isRoute(value[i:]) || mayHoldURL(value[i:]) || !n.rules.has(ruleFragment)) {
		buf, _, fragmentSigns = n.appendPart(append(buf, '#'), value, i+1, inFragment)
	}
	d.buf, d.several = buf, holdsSeveral(buf[d.path:], pathSigns|querySigns|fragmentSigns)
}

// authorityEnd returns where the userinfo, host and port that begin s end.
func authorityEnd(s []byte) int {
	for i, c := range s {
		if classOf[c]&endsAuthority != 0 {
			return i
		}
	}
	return len(s)
}

// splitPort cuts hostPort at its first colon outside brackets.
func splitPort(hostPort []byte) (host, port []byte) {
	from := 0
	if hasPrefix(hostPort, "[") {
		if from = bytes.IndexByte(hostPort, ']'); from < 0 {
			return hostPort, nil
		}
	}
	colon := bytes.IndexByte(hostPort[from:], ':')
	if colon < 0 {
		return hostPort, nil
	}
	return hostPort[:from+colon], hostPort[from+colon+1:]
}

func appendPort(dst, digits []byte, defaultPort int) ([]byte, error) {
	port := 0
	for _, c := range digits {
		if port = port*10 + int(c-'0'); !isDigit(c) || port > 65535 {
			return dst, errPort
		}
	}
	if len(digits) == 0 || port == defaultPort {
		return dst, nil
	}
	return strconv.AppendInt(append(dst, ':'), int64(port), 10), nil
}

func (n *Normalizer) appendUserinfo(dst, userinfo []byte) []byte {
	user, password, _ := bytes.Cut(userinfo, []byte(":"))
	if len(user)+len(password) == 0 {
		return dst
	}
	dst = n.appendCredential(dst, user)
	if len(password) > 0 {
		dst = n.appendCredential(append(dst, ':'), password)
	}
	return append(dst, '@')
}

// isRoute reports whether fragment, with its #, names a view of a single-page application.
func isRoute(fragment []byte) bool {
	switch string(fragment) {
	case "", "#", "#/", "#!", "#!/", "#%21/": // the application's first view
		return false
	}
	return fragment[1] == '!' || bytes.IndexByte(fragment, '/') >= 0
}

// resolveDots resolves the dot segments of path in place, and returns its new length.
func resolveDots(path []byte) int {
	kept := 0
	for from := 0; from < len(path); {
		to := from + 1
		for to < len(path) && path[to] != '/' {
			to++
		}
		if segment := path[from+1 : to]; !isDotSegment(segment) {
			kept += copy(path[kept:], path[from:to])
		} else {
			if len(segment) == 2 {
				kept = max(0, bytes.LastIndexByte(path[:kept], '/'))
			}
			if to == len(path) {
				path[kept] = '/'
				kept++
			}
		}
		from = to
	}
	return kept
}

func isDotSegment(segment []byte) bool {
	return string(segment) == "." || string(segment) == ".."
}
