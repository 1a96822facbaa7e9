// Package duckdb runs DuckDB, as a peer for benchmarks and a second opinion for tests. It needs the
// program duckdb on the PATH.
package duckdb

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// A DB is an installed DuckDB. Each call starts a process with an empty database.
type DB struct{ program string }

// Find returns DuckDB, or an error that says where to get it.
func Find() (DB, error) {
	program, err := exec.LookPath("duckdb")
	if err != nil {
		return DB{}, fmt.Errorf("install DuckDB's command line from duckdb.org: %w", err)
	}
	return DB{program}, nil
}

// Args returns a command line that runs the statements in turn.
func (db DB) Args(statements ...string) []string {
	args := []string{db.program, "-init", os.DevNull, "-bail", "-csv", "-noheader", "-nullvalue", "NULL"}
	for _, statement := range statements {
		args = append(args, "-c", statement)
	}
	return args
}

// Query runs the statements in turn, and returns the rows that they select as text. A null is "NULL".
func (db DB) Query(statements ...string) ([][]string, error) {
	args := db.Args(statements...)
	cmd := exec.Command(args[0], args[1:]...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("DuckDB: %w: %s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	return csv.NewReader(bytes.NewReader(out)).ReadAll()
}

// Quote returns text as an SQL string.
func Quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
