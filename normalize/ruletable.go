package normalize

type ruleRow struct {
	bit ruleSet
	Rule
}

// ruleTable is the one list of rules: options, explanations and the manual all come from it.
var ruleTable = [...]ruleRow{
	{ruleTrim, Rule{
		Name: "trim", Level: None, Fixed: true,
		Summary: "Drop white space at both ends, no-break and zero-width spaces too",
		Before:  "  https://example.com/a ", After: "https://example.com/a",
	}},

	{ruleAddScheme, Rule{
		Name: "add-scheme", Level: Safe,
		Summary: "Read a value with no scheme as https, if it begins with `//`, an IPv4 address or a host name under a real top-level domain",
		Before:  "example.com/a", After: "https://example.com/a",
		Risk: "A file name whose ending is a top-level domain, such as `README.md`, is taken for a host, and so merges with `readme.md`",
	}},
	{ruleSyntax, Rule{
		Name: "syntax", Level: Safe, Fixed: true,
		Summary: "Read the URL as a browser does: lower-case scheme, `/` for a backslash and for an empty path, no tabs or line breaks, no empty userinfo. But the `#` of HTML's `&#038;` and its like begins no fragment",
		Before:  `HTTPS://example.com\a`, After: "https://example.com/a",
	}},
	{ruleHost, Rule{
		Name: "host", Level: Safe, Fixed: true,
		Summary: "Write the host in lower case, an international name in punycode, and an IP address in its usual form",
		Before:  "https://Bücher.Example/", After: "https://xn--bcher-kva.example/",
	}},
	{rulePort, Rule{
		Name: "port", Level: Safe, Fixed: true,
		Summary: "Drop an empty port, the scheme's default port, and zeros before a port",
		Before:  "https://example.com:443/a", After: "https://example.com/a",
	}},
	{ruleEscapes, Rule{
		Name: "escapes", Level: Safe, Fixed: true,
		Summary: "Decode escapes of letters, digits and `-._~`, once; write other escapes in upper case; escape the bytes that may not stand raw",
		Before:  "https://example.com/%7eann/a%2fb c", After: "https://example.com/~ann/a%2Fb%20c",
	}},
	{ruleDotSegments, Rule{
		Name: "dot-segments", Level: Safe,
		Summary: "Resolve `.` and `..` in the path",
		Before:  "https://example.com/a/./b/../c", After: "https://example.com/a/c",
		Risk: "An object store takes `a/../b` as a name of its own, if the client sends it unresolved",
	}},
	{ruleFragment, Rule{
		Name: "fragment", Level: Safe,
		Summary: "Drop the fragment, unless it is a route: one that holds a slash, as `#/x` and `#inbox/7` do, or begins with `#!`",
		Before:  "https://example.com/a#top", After: "https://example.com/a",
		Risk: "A page's script picks what to show from a plain fragment, such as `#gid=7`; the download is still the same",
	}},

	{ruleTracking, Rule{
		Name: "tracking", Level: Standard,
		Summary: "Drop parameters that only track, in any letter case",
		Before:  "https://example.com/a?utm_source=mail&id=3", After: "https://example.com/a?id=3",
		Risk: "A site uses one of the names for content, as a report on campaigns might",
	}},
	{ruleSortQuery, Rule{
		Name: "sort-query", Level: Standard,
		Summary: "Sort parameters by name; repeats of a name keep their order",
		Before:  "https://example.com/?b=1&a=2", After: "https://example.com/?a=2&b=1",
		Risk: "A site reads parameters as steps in order, such as `?crop=10&rotate=90`",
	}},
	{ruleEmptyQuery, Rule{
		Name: "empty-query", Level: Standard,
		Summary: "Drop a bare `?` and empty pieces between `&`",
		Before:  "https://example.com/?a=1&&b=2&", After: "https://example.com/?a=1&b=2",
		Risk: "A site gives a bare `?` a meaning, or counts pieces by position",
	}},
	{ruleMarks, Rule{
		Name: "marks", Level: Standard,
		Summary: "Decode escapes of `!`, `*`, `'`, `(` and `)`",
		Before:  "https://example.com/Go_%28game%29", After: "https://example.com/Go_(game)",
		Risk: "A site reads the raw mark as syntax and the escaped one as text",
	}},
	{rulePlus, Rule{
		Name: "plus", Level: Standard,
		Summary: "Write a space in the query as `+`",
		Before:  "https://example.com/?q=a%20b", After: "https://example.com/?q=a+b",
		Risk: "A site does not read its query as a form, so that `+` is a plus sign",
	}},
	{ruleHostDot, Rule{
		Name: "host-dot", Level: Standard,
		Summary: "Drop the host's final dot",
		Before:  "https://example.com./a", After: "https://example.com/a",
		Risk: "A server treats the dotted name as another site, or a local search domain completes the plain one",
	}},

	{ruleScheme, Rule{
		Name: "scheme", Level: Loose,
		Summary: "Write http as https, unless the port is 443",
		Before:  "http://example.com/a", After: "https://example.com/a",
		Risk: "A host serves different sites on the two schemes, or only one of them works",
	}},
	{ruleWWW, Rule{
		Name: "www", Level: Loose,
		Summary: "Drop leading `www.`, `www2.`, `m.`, `mobile.` and `amp.` labels, and an inner `m.` or `mobile.` as in `en.m.wikipedia.org`, while a registrable name is left after them",
		Before:  "https://www.example.com/a", After: "https://example.com/a",
		Risk: "The label names a site of its own, such as a shop for phones at `mobile.`",
	}},
	{ruleUserinfo, Rule{
		Name: "userinfo", Level: Loose,
		Summary: "Drop `user:password@`",
		Before:  "https://ann:secret@example.com/", After: "https://example.com/",
		Risk: "Each user is shown a different page",
	}},
	{ruleRoute, Rule{
		Name: "route", Level: Loose,
		Summary: "Drop a fragment that is a route, unless it begins with `#!`",
		Before:  "https://example.com/#/inbox", After: "https://example.com/",
		Risk: "The views of a single-page application matter to you; the download is still the same",
	}},
	{ruleSlashes, Rule{
		Name: "slashes", Level: Loose,
		Summary: "Drop a final slash and merge repeated ones, but not those of an embedded `://`",
		Before:  "https://example.com/a//b/", After: "https://example.com/a/b",
		Risk: "`/a` is a file and `/a/` a listing, or an empty segment stands for an empty value",
	}},
	{ruleIndex, Rule{
		Name: "index", Level: Loose,
		Summary: "Drop a last segment `index` or `default` that ends in htm, html, php, asp, aspx or jsp",
		Before:  "https://example.com/index.html", After: "https://example.com/",
		Risk: "A folder has several such pages, or a code browser shows the file `index.html`",
	}},
	{ruleSession, Rule{
		Name: "session", Level: Loose,
		Summary: "Drop session identifiers from the path and the query",
		Before:  "https://example.com/a;jsessionid=1F2E?x=1", After: "https://example.com/a?x=1",
		Risk: "The page depends on the session, as a basket or a search result does",
	}},
	{ruleEntities, Rule{
		Name: "entities", Level: Loose,
		Summary: "Read `&amp;` and `&#038;` in the query as `&`",
		Before:  "https://example.com/?a=1&amp;b=2", After: "https://example.com/?a=1&b=2",
		Risk: "The server sees the name `amp;b`, so the two may give different pages even though one was meant",
	}},
	{ruleAMP, Rule{
		Name: "amp", Level: Loose,
		Summary: "Drop a final `/amp` or `.amp`, the `.amp` of `.amp.html`, and `amp=1`; take the page that an AMP cache shows",
		Before:  "https://example.com/story/amp", After: "https://example.com/story",
		Risk: "`amp` is the subject of the page, as in `/guitars/amp`",
	}},
	{ruleUnwrap, Rule{
		Name: "unwrap", Level: Loose,
		Summary: "Take the target of a known redirector, and the video of `youtu.be/ID`",
		Before:  "https://google.com/url?q=https%3A%2F%2Fexample.com%2Fa", After: "https://example.com/a",
		Risk: "The wrapped link comes first, and its redirector answers with a warning page in place of the target",
	}},
	{ruleSiteIDs, Rule{
		Name: "site-ids", Level: Loose,
		Summary: "Write a video, post, product or paper of a few large sites by its ID alone",
		Before:  "https://youtube.com/shorts/abcdefghijk", After: "https://youtube.com/watch?v=abcdefghijk",
		Risk: "The frame around the item matters to you: the player or the page, the playlist, the start time, the seller",
	}},
}
