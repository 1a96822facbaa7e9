package dataset

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"strings"

	"github.com/tidwall/gjson"
)

// Missed compares the output of a run with its input, which File made, and returns how many
// repeats the run let through. It is an error if the first row of an id is absent, or if the output
// holds anything but rows of the input in their order.
func Missed(inputPath, outputPath string) (int, error) {
	input, err := os.Open(inputPath)
	if err != nil {
		return 0, err
	}
	defer input.Close()
	output, err := os.Open(outputPath)
	if err != nil {
		return 0, err
	}
	defer output.Close()

	in, out := scanRows(input, isJSON(inputPath)), scanRows(output, isJSON(inputPath))
	ids := map[string]bool{}
	missed := 0
	more := out.Scan()
	for in.Scan() {
		id, _, _ := bytes.Cut(in.Bytes(), []byte(","))
		passed := more && bytes.Equal(in.Bytes(), out.Bytes())
		switch repeat := ids[string(id)]; {
		case !repeat && !passed:
			return 0, fmt.Errorf("the output lacks %q", in.Bytes())
		case !repeat:
			ids[string(id)] = true
		case passed:
			missed++
		}
		if passed {
			more = out.Scan()
		}
	}
	if more {
		return 0, fmt.Errorf("the output has the stray row %q", out.Bytes())
	}
	return missed, errors.Join(in.Err(), out.Err())
}

// MissedInAnyOrder is Missed for an output that may be sorted, or quoted anew. It is not sound if it
// is no longer CSV of the input's width, or does not have the input's ids.
func MissedInAnyOrder(inputPath, outputPath string) (missed int, sound bool, err error) {
	_, want, err := countIDs(inputPath)
	if err != nil {
		return 0, false, err
	}
	rows, got, err := countIDs(outputPath)
	if _, broken := errors.AsType[*csv.ParseError](err); broken {
		return 0, false, nil
	}
	return rows - len(got), maps.Equal(got, want), err
}

func countIDs(path string) (rows int, ids map[string]bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, nil, err
	}
	defer file.Close()
	if isJSON(path) {
		return countJSONIDs(file)
	}
	reader := csv.NewReader(bufio.NewReaderSize(file, 1<<20))
	reader.ReuseRecord = true
	for ids = map[string]bool{}; ; rows++ {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, ids, nil
		}
		if err != nil {
			return 0, nil, err
		}
		if !ids[cells[0]] {
			ids[strings.Clone(cells[0])] = true
		}
	}
}

func isJSON(path string) bool { return strings.HasSuffix(path, ".jsonl") }

func countJSONIDs(r io.Reader) (rows int, ids map[string]bool, err error) {
	lines := scanRows(r, true)
	for ids = map[string]bool{}; lines.Scan(); rows++ {
		ids[gjson.GetBytes(lines.Bytes(), "id").String()] = true
	}
	return rows, ids, lines.Err()
}

// scanRows splits at every line feed, or well-formed CSV at those that follow an even number of quotes.
func scanRows(r io.Reader, atEvery bool) *bufio.Scanner {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 1<<20), 1<<20)
	scanner.Split(func(data []byte, _ bool) (int, []byte, error) {
		for end := 0; ; {
			next := bytes.IndexByte(data[end:], '\n')
			if next < 0 {
				return 0, nil, nil
			}
			end += next + 1
			if atEvery || bytes.Count(data[:end], []byte(`"`))%2 == 0 {
				return end, data[:end], nil
			}
		}
	})
	return scanner
}
