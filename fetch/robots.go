package fetch

import (
	"bytes"
	"strconv"
	"strings"
	"time"
)

const (
	maxRobotsSize      = 500 << 10 // RFC 9309, section 2.5
	maxRobotsRedirects = 5         // section 2.3.1.2
	maxCrawlDelay      = time.Minute
)

// robotsRules is what one robots.txt asks of one agent. The zero value allows everything.
type robotsRules struct {
	// patterns has a line for each rule: + to allow or - to disallow, then the canonical pattern.
	// One string keeps thousands of cached files small and out of the collector's way.
	patterns   string
	crawlDelay time.Duration
}

// A robotsGroup gathers the lines of all the groups that name one agent.
type robotsGroup struct {
	exists     bool
	patterns   []byte
	crawlDelay time.Duration
	takesRules bool // the current group names this agent
	// takesDelay is kept apart because a Crawl-delay line does not end a list of agents for the
	// rules (section 2.2.4), yet is meant only for the agents just above it.
	takesDelay bool
}

// parseRobots reads text by RFC 9309 and keeps the rules for userAgent, or else those for *.
func parseRobots(text []byte, userAgent string) robotsRules {
	var own, star robotsGroup
	groups := []*robotsGroup{&own, &star}
	token := productToken(userAgent)
	afterRule, afterDelay := false, false
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	for line := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		name, rest, ok := strings.Cut(string(line), ":")
		if !ok {
			continue
		}
		value := strings.Trim(rest, " \t")
		switch name = strings.ToLower(strings.Trim(name, " \t")); name {
		case "user-agent":
			for _, g := range groups {
				g.takesRules = g.takesRules && !afterRule
				g.takesDelay = g.takesDelay && !afterRule && !afterDelay
			}
			afterRule, afterDelay = false, false
			if value == "*" || strings.HasPrefix(value, "* ") {
				star.exists, star.takesRules, star.takesDelay = true, true, true
			} else if token != "" && strings.EqualFold(productToken(value), token) {
				own.exists, own.takesRules, own.takesDelay = true, true, true
			}
		case "allow", "disallow":
			afterRule = true
			for _, g := range groups {
				g.addRule(name == "allow", value)
			}
		case "crawl-delay":
			afterDelay = true
			for _, g := range groups {
				g.addDelay(value)
			}
		}
	}
	if !own.exists {
		own = star
	}
	return robotsRules{patterns: string(own.patterns), crawlDelay: own.crawlDelay}
}

func (g *robotsGroup) addRule(allow bool, pattern string) {
	if !g.takesRules || pattern == "" {
		return
	}
	sign := byte('-')
	if allow {
		sign = '+'
	}
	pattern, anchored := strings.CutSuffix(pattern, "$")
	g.patterns = appendCanonical(append(g.patterns, sign), pattern, true)
	if anchored {
		g.patterns = append(g.patterns, '$')
	}
	g.patterns = append(g.patterns, '\n')
}

func (g *robotsGroup) addDelay(value string) {
	if seconds, err := strconv.ParseFloat(value, 64); g.takesDelay && err == nil && seconds > 0 {
		delay := time.Duration(min(seconds, maxCrawlDelay.Seconds()) * float64(time.Second))
		g.crawlDelay = max(g.crawlDelay, delay)
	}
}

// productToken returns the name that a user agent begins with: "FooBot" for "FooBot/2.1".
func productToken(agent string) string {
	for i := range len(agent) {
		if c := agent[i]; !isLetter(c) && !isDigit(c) && c != '-' && c != '_' {
			return agent[:i]
		}
	}
	return agent
}

// allows reports whether uri may be requested. The longest matching rule decides, and Allow wins a tie.
func (r robotsRules) allows(uri string) bool {
	if r.patterns == "" || uri == "/robots.txt" {
		return true
	}
	path := removeDotSegments(string(appendCanonical(nil, uri, false)))
	allowed, longest := true, 0
	for line := range strings.Lines(r.patterns) {
		allow, pattern := line[0] == '+', line[1:len(line)-1]
		if (len(pattern) > longest || len(pattern) == longest && allow) && matches(pattern, path) {
			allowed, longest = allow, len(pattern)
		}
	}
	return allowed
}

// matches never backtracks: the leftmost place for each piece between stars is always the best.
func matches(pattern, path string) bool {
	pattern, anchored := strings.CutSuffix(pattern, "$")
	piece, pattern, more := strings.Cut(pattern, "*")
	path, ok := strings.CutPrefix(path, piece)
	for ok && more {
		piece, pattern, more = strings.Cut(pattern, "*")
		if anchored && !more {
			return strings.HasSuffix(path, piece)
		}
		_, path, ok = strings.Cut(path, piece)
	}
	return ok && (!anchored || path == "")
}

// appendCanonical spells a path or pattern so that equal ones compare equal (section 2.2.2). A
// literal * or $ is escaped, which leaves the raw ones to mean wildcard and end.
func appendCanonical(dst []byte, s string, isPattern bool) []byte {
	for i := 0; i < len(s); i++ {
		c, escaped := s[i], isEscape(s[i:])
		if escaped {
			value, _ := strconv.ParseUint(s[i+1:i+3], 16, 8)
			c = byte(value)
			i += 2
		}
		unreserved := isLetter(c) || isDigit(c) || strings.IndexByte("-._~", c) >= 0
		delimiter := strings.IndexByte(":/?@!&'()+,;=", c) >= 0 || c == '*' && isPattern
		if unreserved || delimiter && !escaped {
			dst = append(dst, c)
		} else {
			dst = appendEscape(dst, c)
		}
	}
	return dst
}
