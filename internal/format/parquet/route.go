package parquet

// A route is how the entries of one leaf of the output are made from those of one file.
type route struct {
	from *node // nil if each row is null
	// defs turns a definition level of from into one of the output. If the file lacks the leaf, from is another in
	// the nearest group that the file has, and tells only whether that group is there.
	defs      []uint32
	mostRep   uint32 // entries that repeat deeper are passed over
	hasValues bool   // from is the leaf itself
	convert   conversion
	isPlain   bool // entries stay as they are
}

// A binding is an open file, as it goes into one output.
type binding struct {
	table  *Table
	file   *file
	routes []route // for each leaf of the output
}

// A step says that an entry which reaches one definition level in the input reaches another in the output.
type step struct{ in, out uint32 }

// appendRoutes appends those for the leaves of out. ok is false if out cannot take the values of in.
func appendRoutes(routes []route, out, in *field, steps []step) (_ []route, ok bool) {
	if wide, ok := widen(out.dataType, in.dataType); in.nullable && !out.nullable || !out.holds(in.dataType) && (!ok || wide != out.dataType) {
		return nil, false
	}
	steps = append(steps, step{in.def, out.def})
	if len(out.children) == 0 {
		r := newRoute(in.node, steps, in.node.MaxRep)
		r.hasValues, r.convert = true, conversionOf(in.dataType, out.dataType)
		r.isPlain = r.convert == nil && in.node.MaxDef == out.node.MaxDef
		for level, def := range r.defs {
			r.isPlain = r.isPlain && def == uint32(level)
		}
		return append(routes, r), true
	}
	if out.repeats() {
		steps = append(steps, step{in.itemDef, out.itemDef})
	}
	return appendChildRoutes(routes, out, in, steps)
}

func appendChildRoutes(routes []route, out, in *field, steps []step) (_ []route, ok bool) {
	for i, partner := range out.partners(in) {
		child := out.children[i]
		if partner >= 0 && in.children[partner].kind != null {
			if routes, ok = appendRoutes(routes, child, in.children[partner], steps); !ok {
				return nil, false
			}
			continue
		}
		if !child.nullable && child.kind != null {
			return nil, false
		}
		var nulls route
		if len(steps) > 0 {
			witness, rep := in, in.node.rep
			if in.repeats() {
				rep = in.children[0].node.rep
			}
			for len(witness.children) > 0 {
				witness = witness.children[0]
			}
			nulls = newRoute(witness.node, steps, rep)
		}
		child.walk(func(*field) { routes = append(routes, nulls) })
	}
	return routes, true
}

func newRoute(from *node, steps []step, mostRep uint32) route {
	r := route{from: from, defs: make([]uint32, from.MaxDef+1), mostRep: mostRep}
	for _, s := range steps {
		for level := s.in; level <= from.MaxDef; level++ {
			r.defs[level] = s.out
		}
	}
	return r
}
