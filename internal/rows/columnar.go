package rows

// Parquet is the format of files that store each column apart.
const Parquet Format = "parquet"

// A Chooser picks the URL column by the names of the columns and their first values. Its alternatives read
// through fields, of which any may be nil.
type Chooser func(names []string, values [][]string, fields []Field) (int, []Alternative, error)

// A Columnar opens the Parquet files of a run, and remembers them for the sinks. The rows that it
// gives hold little but the URL, and the sinks read the rest by a row's file and line.
type Columnar interface {
	Open(Sample, Chooser) (Reading, error)
}
