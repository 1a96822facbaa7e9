package parquet

import (
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/arrow"
	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
)

// A field is a column or a part of one as a reader sees it, whichever nodes a writer has stored it in.
// Fields are shared, so a change is made to a copy.
type field struct {
	name     string
	nullable bool
	dataType
	children []*field // the fields of a struct, the item of a list, or the entry of a map, which is a struct
	origin   string   // the file that gave it its type

	declared *declaration // nil if no file has this type
	// node stores it, unless it has changed since. It is not null from the definition level def on, and
	// a list or a map has an item from itemDef on.
	node         *node
	isChanged    bool
	def, itemDef uint32

	arrow      arrowNotes
	categories []string // in their order, if they have one
	// Only a whole column has these.
	pandas  pandasNotes
	feature featureNotes
}

// A tableSchema is the columns of a file, with what the metadata says of them.
type tableSchema struct {
	root     *field
	urlNames []string // of the fields that lead to the URLs, less the items of lists
	metadata [][]byte // as in the file, which is right until a column changes
	changed  bool

	hasArrow            bool
	arrowMetadata       []arrow.Pair
	pandas, huggingFace string
}

// describe is not kept with the Table, of which a run may hold very many.
func (t *Table) describe() tableSchema {
	f := t.file
	s := tableSchema{root: newField(f.root, f.name, false), metadata: f.metadata}
	s.readMetadata()
	s.root.walk(func(leaf *field) {
		if leaf.ordered && leaf.physical == format.ByteArray && !leaf.arrow.listsCategories() {
			leaf.categories = t.categoriesOf(leaf.node)
		}
	})
	for at := s.root; len(at.children) > 0; {
		child := at.children[slices.IndexFunc(at.children, func(c *field) bool { return t.holdsURLs(c.node) })]
		if !at.repeats() {
			s.urlNames = append(s.urlNames, child.name)
		}
		at = child
	}
	return s
}

// newField makes a list of a repeated node, unless it is to be the item of one.
func newField(n *node, origin string, asItem bool) *field {
	declared := n.declaration()
	f := &field{name: n.name, nullable: n.repetition == format.Optional, origin: origin, declared: &declared, node: n, def: n.def}
	switch items := n.items(); {
	case n.repetition == format.Repeated && !asItem:
		f.kind, f.declared, f.def, f.itemDef, f.children = list, nil, n.def-1, n.def, []*field{newField(n, origin, true)}
		f.children[0].declared.FieldID = 0
	case items != nil && n.kind == list && n.element() != nil:
		f.kind, f.itemDef, f.children = list, items.def, []*field{newField(n.element(), origin, false)}
	case items != nil:
		f.kind, f.itemDef, f.children = n.kind, items.def, []*field{newField(items, origin, true)}
		if entry := f.children[0]; n.kind == mapping && len(entry.children) == 2 {
			entry.children[0].name, entry.children[1].name = "key", "value"
		}
	default:
		if f.dataType = typeOf(n, &declared); !n.isLeaf() && f.kind != variant {
			f.kind = record
		}
		for _, child := range n.children {
			f.children = append(f.children, newField(child, origin, false))
		}
	}
	return f
}

func (f *field) repeats() bool { return f.kind == list || f.kind == mapping }

// walk visits the leaves.
func (f *field) walk(visit func(leaf *field)) {
	if len(f.children) == 0 {
		visit(f)
	}
	for _, child := range f.children {
		child.walk(visit)
	}
}

// changed returns a copy, which must be stored anew.
func (f *field) changed() *field {
	c := *f
	c.isChanged, c.children = true, slices.Clone(f.children)
	return &c
}

// pathOf returns the name by which --column would reach a child, given that of f.
func (f *field) pathOf(child *field, path string) string {
	switch {
	case f.repeats():
		return path + ".#"
	case path == "":
		return child.name
	}
	return path + "." + child.name
}

// partners returns, for each child of f, the index of the child of other that it matches, or -1. A name that is
// there twice matches in order.
func (f *field) partners(other *field) []int {
	if f.repeats() {
		return []int{0}
	}
	named := make(map[string][]int, len(other.children))
	for i, child := range other.children {
		named[child.name] = append(named[child.name], i)
	}
	partners := make([]int, len(f.children))
	for i, child := range f.children {
		if partners[i] = -1; len(named[child.name]) > 0 {
			partners[i], named[child.name] = named[child.name][0], named[child.name][1:]
		}
	}
	return partners
}

// sameType overlooks what may be null.
func (f *field) sameType(other *field) bool {
	return f.dataType == other.dataType && slices.EqualFunc(f.children, other.children, func(a, b *field) bool {
		return (a.name == b.name || f.repeats()) && a.sameType(b)
	})
}

// categoriesOf returns a column's first dictionary, which is the only place where Arrow keeps their order. A
// fault is left for whoever copies the rows to report.
func (t *Table) categoriesOf(leaf *node) (categories []string) {
	f, err := t.reopen()
	if err != nil {
		return nil
	}
	defer t.release(f)
	var loader column.Loader
	var cursor column.Cursor
	defer loader.Close()
	defer cursor.Close()
	for i := 0; i < len(f.groups) && categories == nil; i++ {
		cursor.Open(&loader, f.data, &leaf.Leaf, &f.groups[i].chunks[leaf.first], column.Mark{})
		for word := range cursor.Words() {
			categories = append(categories, string(word))
		}
	}
	return categories
}
