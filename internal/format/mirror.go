package format

import "github.com/urlsieve/urlsieve/internal/rows"

// Mirror returns how a file's rows go to an output of their own, and the ending that its name must have,
// or "" if that of the input is true of it. Such an output keeps the format, unless to names another.
func Mirror(file *rows.File, to rows.Format, added []Column) (plan *Plan, ending string, err error) {
	layout, from := file.Layout, called(file.Layout.Format)
	target := Target{To: to}
	if to == "" && from.isBinary != nil {
		target.To = from.name
	}
	if plan, err = NewPlan(target, file); err != nil {
		return nil, "", err
	}
	isList, named := layout.Kind == rows.Line || layout.Kind == rows.Words, called(ByName(file.Name))
	switch {
	case to != "" && named == plan.as:
	case to != "", layout.Decoded && from.write == nil && !isList, file.IsSheet, layout.IsExcerpt:
		ending = plan.as.endings[0]
	case isList && len(added) > 0 && (len(added) > 1 || !added[0].Leads) && layout.Format != "":
		ending = plan.as.endings[0]
	case isList && layout.Decoded:
		ending = TextEnding
	}
	return plan, ending, nil
}

// TextEnding is that of a file of lines.
const TextEnding = ".txt"

// IsEnding reports whether an ending in lower case stands for a format.
func IsEnding(ending string) bool {
	return ending == TextEnding || ending == ".html" || ending == ".htm" || ending != "" && ByName(ending) != ""
}
