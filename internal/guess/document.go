package guess

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/json"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// This file chooses the rows of a document: an array inside a JSON object, or a repeated part of XML.

// placesIn gathers the values of a document by their paths. Each value counts as a row.
func (s *sample) placesIn(values document.Values, labelOf func(name string) string) (t table) {
	byName, row := map[string]*place{}, 0
	for name, value := range values {
		like, p := s.likenessOf(value), byName[string(name)]
		if p == nil && len(t) < rows.MaxColumns {
			p = &place{name: string(name), label: labelOf(string(name)), index: len(t)}
			t, byName[p.name] = append(t, p), p
		}
		if row++; p != nil && p.tally.filled() < sampleRows {
			p.add(row, value, like)
		}
	}
	return t.where(func(p *place) bool { return p.tally.holdsURLs() || p.tally.holdsHosts() && roleOf(p.label) >= promised })
}

// chooseAmong returns the place in a document that clearly wins. Nothing else of it comes out, so the
// winner must also explain a fair share of the URLs in rest, which lie outside the candidates.
func (s *sample) chooseAmong(candidates, rest table) (*place, error) {
	t, cure := s.weigh(candidates), asText
	err := rows.NewColumnError("has no one list of URLs", nil)
	if len(t) > 0 && count(rest, func(p *place) bool { return roleOf(p.label) >= unnamed }) <= 2*len(t[0].links)+handful {
		best, rivals := decide(t)
		if rivals == nil {
			return best, nil
		}
		rivals = append(table{best}, rivals...)
		err = s.withCure(rivals.question(), t, t, rivals)
		cure = hint.Of(err) + "; or, " + asText
	} else if countURLs(s.Data) == 0 {
		cure = "name the path of the URLs with --column"
	}
	return nil, hint.With(err, "%s", cure)
}

// review returns the Review of a document whose URLs are taken from best. isSibling reports whether a
// place lies in the same records, so that only its surplus is lost.
func (s *sample) review(census *document.Census, best *place, t table, labelOf func(string) string, isSibling func(string) bool) func(int, int) error {
	file, chosen, explained := s.Input.Name, &place{name: best.name, role: best.role}, map[string]bool{}
	for _, p := range t {
		explained[p.name] = p.keys != nil && best.explains(p)
	}
	return func(passed, dropped int) error {
		taken := cmp.Or(census.Count(chosen.name), passed+dropped)
		places, scattered := census.Places()
		for _, name := range places {
			p, lost := &place{name: name, role: roleOf(labelOf(name)), kind: urls}, census.Count(name)
			if isSibling(name) {
				lost = min(lost-taken, dropped)
			} else if explained[name] || p.role <= cited {
				continue
			}
			if lost <= 0 || name == chosen.name || p.role <= shown || isBeside(name) {
				continue
			}
			if scattered += lost; rows.IsMany(lost, taken) || lost >= taken && isSibling(name) {
				return hint.With(fmt.Errorf("%s: the URLs were taken from %.60q, and about %d more in %.60q are left out", file, chosen.name, lost, name),
					"for those, pass --column %s; if they do not count, --column %s", hint.Word(name), hint.Word(chosen.name))
			}
		}
		if scattered > 4*handful && rows.IsMany(scattered, taken) {
			return hint.With(fmt.Errorf("%s: the URLs were taken from %.60q, and about %d more elsewhere are left out", file, chosen.name, scattered), asText)
		}
		return nil
	}
}

// chooseElement is the xml.Chooser. A path is an element and one of its children or attributes.
func (s *sample) chooseElement(values document.Values, census *document.Census, known string) (string, func(int, int) error, error) {
	labelOf := func(name string) string {
		parent, child, _ := strings.Cut(strings.ReplaceAll(name, "@", ""), "/")
		if child = child[strings.IndexByte(child, ':')+1:]; roleOf(parent) < unnamed || isBeside(parent) || roleOf(child) == unnamed {
			return parent + " " + child
		}
		return child
	}
	best, t := &place{name: known, role: own}, table{}
	if known == "" {
		var err error
		if t = s.placesIn(values, labelOf); len(t) == 0 && s.CanGrow() {
			return "", nil, rows.ErrUnsure
		}
		if best, err = s.chooseAmong(t, nil); err != nil {
			return "", nil, err
		}
	}
	record, _, _ := strings.Cut(best.name, "/")
	isSibling := func(name string) bool { return known != "" || strings.HasPrefix(name, record+"/") }
	return best.name, s.review(census, best, t, labelOf, isSibling), nil
}

// jsonLabel returns the name of a field within the nearest array, or that of an array of strings.
func jsonLabel(path string) string {
	array, inside, found := json.CutPath(path)
	switch {
	case !found:
		return path
	case inside == "" || roleOf(array) < cited || isBeside(array):
		return array + " " + inside
	}
	return jsonLabel(inside)
}

// read opens a file by its format, or a JSON document by the array that holds its rows.
func (s *sample) read() (rows.Reading, error) {
	asked := s.Options.Column
	if f := s.Options.Format; (f != format.Auto || s.isNamed(format.JSONL)) && (f != format.JSON || asked != "") {
		return s.open()
	}
	object, err := json.BeginsObject(s.Sample)
	if err != nil {
		return rows.Reading{}, err
	} else if object == nil || object.OnOneLine && asked != "" {
		return s.open()
	}
	var census *document.Census
	var best *place
	var arrays table
	if asked == "" {
		if best, arrays, err = s.chooseArray(object); err != nil {
			return rows.Reading{}, err
		} else if best != nil {
			census, asked = new(document.Census), best.name
		}
	}
	var reading rows.Reading
	switch array, inside, isInner := json.CutPath(asked); {
	case isInner:
		if s.within = array + ".#."; best == nil {
			s.Options.Column = inside
		}
		reading, err = format.OpenJSON(s.Sample, array, census, s.chooseField)
	case object.OnOneLine:
		reading, err = s.open()
	default:
		reading, err = format.OpenJSON(s.Sample, "", nil, s.chooseField)
	}
	switch {
	case err != nil:
	case best != nil:
		reading.Layout.Review = s.review(census, best, arrays, jsonLabel, func(string) bool { return false })
	case len(arrays) > 0 && len(arrays[0].keys) >= 2*handful && reading.Layout.Arrays == nil:
		reading.Layout.Warning = hint.With(fmt.Errorf("%s: the object is read as one row, though it has many more URLs in %.60q", s.Input.Name, arrays[0].name),
			"for those, pass --column %s", hint.Word(arrays[0].name))
	}
	return reading, err
}

// chooseArray returns the best place in the array that holds the rows of an object, or nil if the object
// is itself a row. It also returns the best place of each array.
func (s *sample) chooseArray(object *json.Object) (*place, table, error) {
	mayGrow := object.GoesOn && s.CanGrow()
	if mayGrow && len(s.Data) < document.SampleSize {
		return nil, nil, rows.ErrUnsure
	}
	all := s.placesIn(json.Values(object.Text), jsonLabel)
	isInside := func(p *place) bool { _, _, found := json.CutPath(p.name); return found }
	outside := all.where(func(p *place) bool { return !isInside(p) })
	hasSubject, met := outside.has(func(p *place) bool { return roleOf(p.name) >= unnamed }), map[string]bool{}
	arrays := s.weigh(all.where(isInside)).where(func(p *place) bool {
		array, _, _ := json.CutPath(p.name)
		isRows := !met[array] && (!hasSubject || p.role == own || len(p.keys) > 1 && p.role >= unnamed && !isBeside(p.name))
		met[array] = met[array] || isRows
		return isRows
	})
	// A page of an API may have an href, but its rows have links of their own.
	hasRows := arrays.has(func(p *place) bool { return p.role >= promised && len(p.keys) > 1 && !strings.HasSuffix(p.name, "#") })
	isOwn := func(p *place) bool { return isCalled(p.name, "url") || roleOf(p.name) == own && !hasRows }
	switch {
	case outside.has(isOwn), arrays == nil && len(outside) <= 4*handful && !object.GoesOn:
		return nil, arrays, nil
	case arrays == nil && mayGrow:
		return nil, nil, rows.ErrUnsure
	}
	best, err := s.chooseAmong(arrays, outside)
	return best, arrays, err
}
