package parquet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/parquet/arrow"
)

const (
	extensionName, extensionDetails = "ARROW:extension:name", "ARROW:extension:metadata"
	arrowFieldID                    = "PARQUET:field_id"
	polarsCategories                = "_PL_ENUM_VALUES" // and a version
)

// arrowNotes are what Arrow's schema says of a field.
type arrowNotes struct {
	itemName string
	stated   arrow.Type // the zero value leaves it to the field's type
	index    arrow.Type // by which categories are numbered; the zero value for other values
	metadata []arrow.Pair
}

func (n *arrowNotes) listsCategories() bool {
	return slices.ContainsFunc(n.metadata, func(p arrow.Pair) bool { return strings.HasPrefix(p.Key, polarsCategories) })
}

// mostCategories returns how many the index can number, or 0 if it will always do.
func (n *arrowNotes) mostCategories() int {
	bits, isSigned := n.index.Numbers[0], n.index.Numbers[1]
	if bits != 8 && bits != 16 {
		return 0
	}
	return 1<<(bits-min(isSigned, 1)) - 1
}

var wideIndex = arrow.New(arrow.Int, 32, 1)

// readArrow takes from Arrow's type what Parquet's does not say. That a string is large, for one, changes no value.
func (f *field) readArrow(stated *arrow.Field) {
	if len(stated.Children) != len(f.children) {
		return
	}
	for i, child := range f.children {
		child.readArrow(&stated.Children[i])
	}
	t := stated.Type
	f.arrow = arrowNotes{itemName: stated.Name, stated: t, metadata: stated.Metadata}
	if d := stated.Dictionary; d != nil {
		f.arrow.index, f.ordered = d.Index, d.Ordered
	}
	timeKind, isTime := map[arrow.ID]kind{arrow.Duration: duration, arrow.Time: timeOfDay, arrow.Timestamp: timestamp}[t.ID]
	switch {
	case f.kind == signed && isTime && t.Numbers[0] >= 0 && t.Numbers[0] <= 3:
		f.meaning, f.width = meaning{timeKind, 3 * t.Numbers[0], t.Zone != ""}, 0
	case f.kind == signed && t.ID != arrow.Int, f.kind == interval && t.ID == arrow.Interval, f.kind == blob && t.ID == arrow.Int:
		f.opaque = fmt.Sprintf("Arrow type %d %d", t.ID, t.Numbers)
	case f.kind == list && t.ID == arrow.FixedList:
		f.width = t.Numbers[0]
	case f.kind == mapping:
		f.ordered = t.Numbers[0] != 0
	}
	f.setZone(t.Zone)
	if name := valueOf(stated.Metadata, extensionName); name != "" && f.kind != uuid && f.kind != jsonText {
		f.opaque = strings.TrimSpace(name + " " + valueOf(stated.Metadata, extensionDetails))
	}
}

func (f *field) setZone(zone string) {
	if f.kind == timestamp && f.utc && !slices.Contains([]string{"UTC", "Etc/UTC", "+00:00"}, zone) {
		f.zone = zone
	}
}

// clash describes the first key of the metadata that two fields give different values.
func (n *arrowNotes) clash(other *arrowNotes) (mine, others string) {
	for _, p := range n.metadata {
		if value := valueOf(other.metadata, p.Key); value != "" && p.Value != "" && value != p.Value && p.Key != arrowFieldID {
			mine, others = apart(p.Value, value)
			return fmt.Sprintf("%.60q set to %q", p.Key, mine), fmt.Sprintf("%.60q set to %q", p.Key, others)
		}
	}
	if n.listsCategories() != other.listsCategories() {
		source := map[bool]string{true: "the categories of a Polars Enum", false: "categories of its own"}
		return source[n.listsCategories()], source[other.listsCategories()]
	}
	return "", ""
}

// asArrow returns the field for Arrow's schema.
func (f *field) asArrow() arrow.Field {
	result := arrow.Field{Name: f.name, Nullable: f.nullable, Type: cmp.Or(f.arrow.stated, f.arrowType()), Metadata: f.arrow.metadata}
	if isOrdered := f.ordered && !f.repeats(); isOrdered || f.arrow.index.ID != 0 {
		result.Dictionary = &arrow.Dictionary{Index: cmp.Or(f.arrow.index, wideIndex), Ordered: isOrdered}
	}
	for _, child := range f.children {
		result.Children = append(result.Children, child.asArrow())
	}
	if f.repeats() {
		result.Children[0].Name = cmp.Or(f.children[0].arrow.itemName, result.Children[0].Name)
	}
	return result
}

// arrowType returns the plainest type of Arrow for t.
func (t dataType) arrowType() arrow.Type {
	switch t.kind {
	case signed:
		return arrow.New(arrow.Int, t.width, 1)
	case unsigned:
		return arrow.New(arrow.Int, t.width, 0)
	case float:
		return arrow.New(arrow.Float, int32(t.size/4))
	case decimal:
		const most128 = 38
		if t.width > most128 {
			return arrow.New(arrow.Decimal, t.width, t.digits, 256)
		}
		return arrow.New(arrow.Decimal, t.width, t.digits, 128)
	case timeOfDay:
		return arrow.New(arrow.Time, t.digits/3, 8*int32(t.size))
	case duration:
		return arrow.New(arrow.Duration, t.digits/3)
	case timestamp:
		result := arrow.New(arrow.Timestamp, t.digits/3)
		if t.utc {
			result.Zone = cmp.Or(t.zone, "UTC")
		}
		return result
	case list:
		if t.width > 0 {
			return arrow.New(arrow.FixedList, t.width)
		}
	case blob, uuid, interval:
		if t.size > 0 {
			return arrow.New(arrow.FixedBinary, int32(t.size))
		}
	}
	return arrow.New(plainArrowTypes[t.kind])
}

var plainArrowTypes = [len(kindNames)]arrow.ID{
	blob: arrow.Binary, text: arrow.String, jsonText: arrow.String, boolean: arrow.Bool, date: arrow.Date, null: arrow.Null,
	record: arrow.Struct, variant: arrow.Struct, list: arrow.List, mapping: arrow.Map,
}
