package normalize

import (
	"bytes"
	"slices"
	"strings"
	"sync"
)

// An itemKind is one kind of thing that a site shows under several addresses.
type itemKind struct {
	name  string
	hosts string // as siteOf spells them, between spaces
	// forms are the item's paths, and except are paths that only look like them. ID stands for the
	// item's, * for text with no slash or dot, and a final /** for any rest. ID may also be the value
	// of one parameter.
	forms, except string
	id            idShape
	key           string   // the one address that stands for all, in which HOST is the URL's own
	keeps         []string // the parameters that choose a part of the item
	keepsQuery    bool     // all may
}

// An idShape says what text can be an ID.
type idShape struct {
	allows      func(byte) bool // nil for the rest of the path, in which %2F is a slash
	least, most int
	foldsCase   bool
}

func (s *idShape) fits(id []byte) bool {
	return len(id) >= s.least && len(id) <= s.most &&
		(s.allows == nil || !slices.ContainsFunc(id, func(c byte) bool { return !s.allows(c) }))
}

// appendID appends id in its one spelling.
func (s *idShape) appendID(dst, id []byte) []byte {
	if !s.foldsCase {
		return append(dst, id...)
	}
	for i := 0; i < len(id); i++ {
		if hasPrefix(id[i:], "%2F") {
			dst, i = append(dst, '/'), i+2
		} else {
			dst = append(dst, lower(id[i]))
		}
	}
	return dst
}

// An itemIndex finds the kinds of item that a site has.
type itemIndex struct {
	sizes  [256]uint32 // by a site's first byte: a bit for its length
	bySite map[string][]itemForm
}

type itemForm struct {
	path, param string
	*itemKind
}

var knownItems = sync.OnceValue(func() *itemIndex {
	x := &itemIndex{bySite: map[string][]itemForm{}}
	for i := range itemKinds {
		kind := &itemKinds[i]
		var forms []itemForm
		for form := range strings.FieldsSeq(kind.forms) {
			path, param, _ := strings.Cut(form, "?")
			forms = append(forms, itemForm{path, strings.TrimSuffix(param, "=ID"), kind})
		}
		for site := range strings.FieldsSeq(kind.hosts) {
			x.sizes[site[0]] |= 1 << len(site)
			x.bySite[site] = append(x.bySite[site], forms...)
		}
	}
	return x
})

// mayHold rules out most hosts at a glance.
func (x *itemIndex) mayHold(host []byte) bool {
	site := siteOf(host)
	return len(site) > 0 && x.sizes[site[0]]>>len(site)&1 != 0
}

// SameSite reports whether the rule site-ids moves items from one host to another, as from
// twitter.com to x.com. Both are spelled as in a key.
func SameSite(from, to []byte) bool {
	return slices.ContainsFunc(knownItems().bySite[string(siteOf(from))], func(form itemForm) bool {
		host, _, _ := strings.Cut(form.key, "/")
		return host == string(to)
	})
}

// appendItemURL appends to the buffer of d the usual address of the item that d names. If it names
// none, rule is 0.
func (n *Normalizer) appendItemURL(d *draft) (_ []byte, rule ruleSet) {
	site, path := siteOf(d.hostName()), bytes.TrimSuffix(d.pathText(), []byte("/"))
	for _, form := range n.items.bySite[string(site)] {
		id, found := form.id.find(form.path, path)
		if found && form.param != "" {
			id = onlyValue(d.queryText(), form.param)
		}
		if !found || !form.id.fits(id) || form.excepts(path) {
			continue
		}
		buf := d.buf
		buf = append(buf, "https://"...)
		key, onOwnHost := strings.CutPrefix(form.key, "HOST")
		if onOwnHost {
			buf = append(buf, site...)
		}
		before, after, _ := strings.Cut(key, "ID")
		buf = append(form.id.appendID(append(buf, before...), id), after...)
		return append(n.appendKeptParams(buf, d, form.itemKind), d.buf[d.fragment:]...), ruleSiteIDs
	}
	return nil, 0
}

// appendKeptParams appends to an item's address those parameters of d that stay.
func (n *Normalizer) appendKeptParams(dst []byte, d *draft, kind *itemKind) []byte {
	if kind.keepsQuery {
		return append(dst, d.buf[d.query:d.fragment]...)
	}
	separator := byte('?')
	_, idParam, hasQuery := strings.Cut(strings.TrimSuffix(kind.key, "=ID"), "?")
	if hasQuery {
		separator = '&'
	}
	for query := d.queryText(); len(query) > 0; {
		var param []byte
		param, query, _ = bytes.Cut(query, []byte("&"))
		name, _, _ := bytes.Cut(param, []byte("="))
		if string(name) != idParam && (isOneOf(kind.keeps, name) || n.userKeeps(d, name)) {
			dst, separator = append(append(dst, separator), param...), '&'
		}
	}
	return dst
}

func (k *itemKind) excepts(path []byte) bool {
	for form, rest := "", k.except; rest != ""; {
		form, rest, _ = strings.Cut(rest, " ")
		if _, found := k.id.find(form, path); found {
			return true
		}
	}
	return false
}

// find reports whether path has the given form, and returns what stands in the place of ID.
func (s *idShape) find(form string, path []byte) (id []byte, found bool) {
	for form != "" {
		switch {
		case form == "/**":
			return id, len(path) == 0 || path[0] == '/'
		case form[0] != '*' && !strings.HasPrefix(form, "ID"):
			if len(path) == 0 || path[0] != form[0] {
				return nil, false
			}
			form, path = form[1:], path[1:]
			continue
		}
		end := bytes.IndexByte(path, '/')
		if end < 0 || s.allows == nil {
			end = len(path)
		}
		if form[0] == '*' {
			if form = form[1:]; strings.HasPrefix(form, "-") {
				end = bytes.LastIndexByte(path[:end], '-')
			}
			if end <= 0 || bytes.IndexByte(path[:end], '.') >= 0 {
				return nil, false
			}
		} else {
			if form = form[len("ID"):]; strings.HasPrefix(form, ".") {
				end = max(0, end-len(form))
			}
			id = path[:end]
		}
		path = path[end:]
	}
	return id, len(path) == 0
}
