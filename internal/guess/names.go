package guess

import (
	"slices"
	"strings"
	"unicode"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// What the name of a column tells of it. Each list holds whole words.
var (
	// urlWords are likely in the name of a column of URLs.
	urlWords = []string{"url", "urls", "uri", "link", "links", "address", "href", "loc", "website", "page"}
	// plainNames, alone, name the row's own address, and hostNames its own site.
	plainNames = []string{"address", "link", "href", "loc", "uri"}
	hostNames  = []string{"domain", "domain name", "host", "hostname", "site"}
	// pathNames, alone, and queryWords name those parts of an address.
	pathNames  = []string{"path", "pathname", "url_path", "url path", "page_path", "page path"}
	queryWords = []string{"query", "querystring", "qs", "args", "params"}
	// visitorWords name the one who came to a page, or the way there.
	visitorWords = []string{"client", "remote", "visitor", "user", "username", "referer", "referrer"}
	// asideWords name a link that a row cites or shows, and that is not what the row is about.
	asideWords = []string{
		"licence", "license", "terms", "policy", "schema", "context", "type", "source", "provider", "feed", "reference",
		"references", "ref", "doc", "docs", "documentation", "manual", "help", "info", "details", "about", "report",
		"logo", "icon", "avatar", "thumbnail", "screenshot", "file", "filename", "local",
	}
)

// hasWord reports whether one of words is in name, between marks or digits.
func hasWord(name string, words ...string) bool {
	parts := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(words, part) })
}

func isCalled(name string, names ...string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return rows.SameName(strings.TrimPrefix(name, "#"), other) })
}

func suggestsURLs(name string) bool { return hasWord(name, urlWords...) }

// spaced parts the words of a name such as imageUrl.
func spaced(name string) string {
	var out []rune
	for _, r := range name {
		if unicode.IsUpper(r) && len(out) > 0 && unicode.IsLower(out[len(out)-1]) {
			out = append(out, ' ')
		}
		out = append(out, r)
	}
	return string(out)
}

// promisesURLs reports whether name is surely a heading for URLs, and no piece of a line of data.
func promisesURLs(name string) bool {
	const longest = 40
	return len(name) <= longest && !strings.Contains(name, "/") &&
		(suggestsURLs(spaced(name)) || hasWord(name, "homepage") || isCalled(name, hostNames...))
}

func isAside(name string) bool { return hasWord(spaced(name), asideWords...) }

func isVisitor(name string) bool { return hasWord(spaced(name), visitorWords...) }

// isPaging reports whether name is that of a link between the pages of an API's answer.
func isPaging(name string) bool { return hasWord(spaced(name), "next", "prev", "previous") }

// isOurs reports whether urlsieve itself adds the column.
func isOurs(name string) bool {
	return name == "url_key" || slices.Contains([]string{"fetch_final_url", "fetch_key", "fetch_path", "fetch_filename"}, name)
}
