package rows

// Checks are how a run holds a reading that was guessed against all of its rows.
type Checks struct {
	// Alternatives are the other places in which the sample had links.
	Alternatives []Alternative
	// Elsewhere returns the other places in which one row has a URL. It may be nil.
	Elsewhere func(raw []byte) []Alternative
	// Review returns a doubt about what a Decoder has left out of the rows so far, given how many of
	// them passed and were dropped. It may be nil.
	Review func(passed, dropped int) error
}

// An Alternative is a place in the rows that may name their pages, though another was chosen. The run
// watches whether the rows that it drops differ there.
type Alternative struct {
	Field   Field
	Columns []int // that Field reads, for a file that is Stored
	AnyText bool  // a value need not be a link, since it may be the rest of one
	// IsMany reports whether so many lost values, beside so many rows that passed, put the choice in doubt.
	IsMany func(lost, passed int) bool
	Where  string // as it follows "they differ"; it tells alternatives apart
	Cure   string
}

// IsAny is the IsMany of a place in which one difference is too many.
func IsAny(lost, _ int) bool { return lost > 0 }

// IsMany is the usual one: 2 of 4, 10 of 100, 1,000 of a million.
func IsMany(lost, passed int) bool { return lost > 1 && lost*lost >= passed }
