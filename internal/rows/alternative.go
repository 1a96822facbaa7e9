package rows

// An Alternative is a part of the rows that may name their pages, though detection chose another. The run
// watches whether the rows that it drops differ there.
type Alternative struct {
	Field   Field
	Columns []int // that Field reads, for a Columnar
	// Outdoes reports whether so many different values, beside so many different URLs, put the choice in
	// doubt. It is nil if one difference does, since the alternative may be the rest of the URL.
	Outdoes func(values, urls int) bool
	Where   string // as it follows "they differ"
	Cure    string
}
