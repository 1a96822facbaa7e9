package parquet

import (
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// maxDepth bounds the nesting of a schema, in which a list or a map takes two levels.
const maxDepth = 100

// A node is a field of the schema: a group of fields, or a leaf, which is stored as one column.
type node struct {
	name       string
	repetition format.FieldRepetitionType
	rep, def   uint32 // the levels of an entry at which it repeats, and from which it is present
	meaning
	children   []*node
	first, end int      // its leaves, by their number in the schema
	encoded    [][]byte // it and all below it, as the footer has them

	// Only a leaf has these.
	column.Leaf
	storedPath []string
	path       string // as --column takes it
}

type schema struct {
	root   *node
	leaves []*node
}

func (n *node) isLeaf() bool { return n.children == nil }

// items returns the repeated field of a list or a map, or nil for any other node.
func (n *node) items() *node {
	if (n.kind == list || n.kind == mapping) && len(n.children) == 1 && n.children[0].repetition == format.Repeated {
		return n.children[0]
	}
	return nil
}

// element returns the field that holds each item of a list. Old writers left out that level, and the
// format tells their lists by these signs; the result is then nil.
func (n *node) element() *node {
	items := n.items()
	if len(items.children) != 1 || items.children[0].repetition == format.Repeated || items.name == "array" || items.name == n.name+"_tuple" {
		return nil
	}
	return items.children[0]
}

// parseSchema builds the tree from its nodes, which the footer lists depth first.
func parseSchema(encoded [][]byte) (*schema, error) {
	s := &schema{}
	next := 0
	var parse func(parent *node, path []string) (*node, error)
	parse = func(parent *node, path []string) (*node, error) {
		var element format.SchemaElement
		if next == len(encoded) {
			return nil, column.Damaged("the schema is cut off")
		} else if _, err := compact.Decode(encoded[next], &element); err != nil {
			return nil, column.Damaged("the schema cannot be read")
		}
		start := next
		next++
		n := &node{name: element.Name, first: len(s.leaves)}
		if parent != nil {
			path = append(slices.Clip(path), n.name)
			if err := n.describeBy(&element, parent); err != nil {
				return nil, err
			}
		}
		switch {
		case len(path) > maxDepth:
			return nil, column.Unsupported("fields nested more than %d deep", maxDepth)
		case len(s.leaves) == rows.MaxColumns:
			return nil, column.Unsupported("more than %d columns", rows.MaxColumns)
		case parent != nil && element.NumChildren.V <= 0:
			n.storedPath, s.leaves = path, append(s.leaves, n)
		}
		for range element.NumChildren.V {
			child, err := parse(n, path)
			if err != nil {
				return nil, err
			}
			n.children = append(n.children, child)
		}
		n.end, n.encoded = len(s.leaves), encoded[start:next]
		return n, nil
	}
	var err error
	if s.root, err = parse(nil, nil); err != nil {
		return nil, err
	}
	if next < len(encoded) {
		return nil, column.Damaged("the schema has stray fields")
	}
	for _, field := range s.root.children {
		field.nameLeaves(field.name)
	}
	return s, nil
}

func (n *node) describeBy(element *format.SchemaElement, parent *node) error {
	n.repetition, n.rep, n.def = element.RepetitionType.V, parent.rep, parent.def
	if n.repetition != format.Required {
		n.def++
	}
	if n.repetition == format.Repeated {
		n.rep++
	}
	sizes := [...]int32{format.Boolean: 1, format.Int32: 4, format.Int64: 8, format.Int96: 12, format.Float: 4, format.Double: 8, format.FixedLenByteArray: element.TypeLength.V}
	physical := element.Type.V
	switch {
	case n.repetition < format.Required || n.repetition > format.Repeated:
	case element.NumChildren.V > 0:
		n.meaning = groupMeaning(element)
		return nil
	case element.Type.Valid && physical >= 0 && int(physical) < len(sizes) && (sizes[physical] > 0 || physical == format.ByteArray):
		n.Leaf = column.Leaf{Type: physical, Size: int(sizes[physical]), MaxRep: n.rep, MaxDef: n.def}
		n.meaning = leafMeaning(element, n.Size)
		n.Order = n.order()
		return nil
	}
	return column.Damaged("the field %.60q has no type", n.name)
}

func groupMeaning(element *format.SchemaElement) meaning {
	converted, isConverted := element.ConvertedType.Get()
	switch element.LogicalType.Value.(type) {
	case *format.ListType:
		return meaning{kind: list}
	case *format.MapType:
		return meaning{kind: mapping}
	case *format.VariantType:
		return meaning{kind: variant}
	}
	switch {
	case isConverted && converted == deprecated.List:
		return meaning{kind: list}
	case isConverted && (converted == deprecated.Map || converted == deprecated.MapKeyValue) && element.NumChildren.V == 1:
		return meaning{kind: mapping}
	}
	return meaning{kind: record}
}

// nameLeaves gives each leaf the path that would reach it in JSON, where # stands for each item.
func (n *node) nameLeaves(path string) {
	if n.repetition == format.Repeated {
		path += ".#"
	}
	switch items := n.items(); {
	case n.isLeaf():
		n.path = path
	case items != nil && n.element() != nil:
		n.element().nameLeaves(path + ".#")
	case items != nil:
		items.nameLeaves(path)
	default:
		for _, child := range n.children {
			child.nameLeaves(path + "." + child.name)
		}
	}
}

// find returns the first node of a kind, at or below n.
func (n *node) find(wanted kind) *node {
	if n.kind == wanted {
		return n
	}
	for _, child := range n.children {
		if found := child.find(wanted); found != nil {
			return found
		}
	}
	return nil
}

// paths returns the names by which columns are asked for.
func (s *schema) paths() []string {
	paths := make([]string, len(s.leaves))
	for i, leaf := range s.leaves {
		paths[i] = leaf.path
	}
	return paths
}
