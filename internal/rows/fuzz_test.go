package rows_test

import (
	"encoding/csv"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// readBody reads body under modelHeader. It goes around detection, whose sample would hold a short
// body whole and so hide the edges of chunks.
func readBody(t testing.TB, body io.Reader, chunkSize, maxRow int) ([]rowstest.Row, error) {
	r, err := guess.NewReader([]string{"-"}, strings.NewReader(modelHeader), rows.Options{ChunkSize: chunkSize, MaxRow: maxRow})
	if err == nil {
		_, err = r.First()
	}
	if err != nil {
		t.Fatal(err)
	}
	r.GoOnWith(body)
	return rowstest.ReadAll(r)
}

// checkReader holds the vector and the portable code, and each way for bytes to arrive, to the model.
func checkReader(t testing.TB, body string, readSize, chunkSize, maxRow uint8) {
	limit := len(modelHeader) + int(maxRow)
	if maxRow == 0 {
		limit += len(body)
	}
	want, fits := modelRows(body, limit)
	vectors := *rows.HasVectors
	defer func() { *rows.HasVectors = vectors }()
	for i, sizes := range [][2]int{{1 << 15, 1 << 15}, {1 << 15, 1 << 15}, {1, 1}, {1 + int(readSize), 1 + int(chunkSize)}} {
		*rows.HasVectors = vectors && i > 0
		got, err := readBody(t, rowstest.Trickle{Reader: strings.NewReader(body), Size: sizes[0]}, sizes[1], limit)
		if !slices.Equal(got, want) || fits != (err == nil) {
			t.Fatalf("%q in reads and chunks of %v, rows up to %d:\n got %#v, %v\nwant %#v, fits %v", body, sizes, limit, got, err, want, fits)
		}
	}
	if maxRow == 0 {
		checkAgainstLibrary(t, body, want)
		checkNothingLost(t, body)
	}
}

// checkAgainstLibrary holds our rows to those of encoding/csv, if it finds body valid.
func checkAgainstLibrary(t testing.TB, body string, ours []rowstest.Row) {
	if strings.Contains(strings.ReplaceAll(body, "\r\n", ""), "\r") || strings.Contains(body, rows.ByteOrderMark) {
		return // the library takes these for text
	}
	library := csv.NewReader(strings.NewReader(body))
	library.FieldsPerRecord = -1
	for {
		cells, err := library.Read()
		if err != nil {
			if err == io.EOF && len(ours) > 0 {
				t.Fatalf("%q: encoding/csv has no row %#v", body, ours[0])
			}
			return
		}
		line, _ := library.FieldPos(0)
		if len(ours) == 0 || ours[0].Line != int64(line)+1 {
			if !modelBlank(cells) && strings.Join(cells, ",")+"\n" != modelHeader {
				t.Fatalf("%q: lost the row %q", body, cells)
			}
			continue
		}
		sound := len(cells) >= 2 && modelBlank(cells[min(3, len(cells)):])
		if sound != (ours[0].Fault == 0) || sound && strings.ReplaceAll(ours[0].URL, "\r\n", "\n") != cells[1] {
			t.Fatalf("%q: got %#v, but encoding/csv has %q", body, ours[0], cells)
		}
		ours = ours[1:]
	}
}

// checkNothingLost reads input with detection. Unless it is refused, each line that has a word, and
// is no repeat of the header, must come out in its order.
func checkNothingLost(t testing.TB, input string) {
	const wordBytes = "abcdefghijklmnopqrstuvwxyz0123456789"
	layout, all, err := rowstest.Read(t, strings.NewReader(input), rows.Options{Config: source.Config{Encoding: unicode.UTF8}, MaxRow: 1 + len(input), ChunkSize: 64})
	if err != nil || strings.Contains(input, "\xff\xfe") || strings.Contains(input, "\xfe\xff") || isCompressed(input) {
		return
	}
	out := string(layout.Preamble) + string(layout.Header)
	for _, r := range all {
		out += r.Raw
	}
	for line := range strings.FieldsFuncSeq(input, func(r rune) bool { return r == '\r' || r == '\n' }) {
		line = strings.TrimPrefix(line, rows.ByteOrderMark)
		if !strings.ContainsAny(line, wordBytes) || strings.Contains(string(layout.Header), line) {
			continue
		}
		var found bool
		if _, out, found = strings.Cut(out, line); !found && strings.IndexByte(wordBytes, layout.Separator) < 0 {
			t.Fatalf("%q: lost the line %q", input, line)
		}
	}
}

func isCompressed(input string) bool {
	list, _ := source.NewList([]string{"-"}, strings.NewReader(input), source.Config{Encoding: unicode.UTF8})
	defer list.Close()
	content, err := list.Next()
	if err != nil {
		return true
	}
	text, _ := io.ReadAll(content)
	return string(text) != input
}

func FuzzReader(f *testing.F) {
	for _, body := range []string{
		"1,https://example.com/a,x\n2,\"https://example.com/b,c\",\"two\r\nlines\"\r\n3,example.com",
		"1,a,5\" disk\n2,b,\"open\n3,c,\"x\"\n,,\n\n4,\"d\"\"\",\"\"\"\"\r5\n6,e,f,g\n",
		"\ufeffsep=;\nReport\n\nid;url\n1;https://example.com/\nid;url\n" + modelHeader,
		"{\"page\":{\"url\":\"https://example.com/\\u0061\"}}\n{\"page\":\n",
		strings.Repeat("1,\"a\n,\"\"\n\",\"\n\"\n", 9),
	} {
		f.Add(body, uint8(2), uint8(20), uint8(0))
		f.Add(body, uint8(200), uint8(70), uint8(9))
	}
	f.Fuzz(func(t *testing.T, body string, readSize, chunkSize, maxRow uint8) {
		checkReader(t, body, readSize, chunkSize, maxRow)
	})
}

func TestReaderFollowsTheModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{`"`, `"`, `""`, `,`, `,`, `,"`, `",`, "\n", "\n", "\r\n", "\r", "\"\n", " ", "a", "https://example.com/", rows.ByteOrderMark, modelHeader}
	for range 2000 {
		var body strings.Builder
		for range random.IntN(60) {
			body.WriteString(pieces[random.IntN(len(pieces))])
		}
		body.WriteString(strings.Repeat("x", 64*random.IntN(2))) // the vector code leaves a short tail alone
		checkReader(t, body.String(), uint8(random.IntN(40)), uint8(random.IntN(256)), uint8(random.IntN(2)*random.IntN(40)))
	}
}

func TestValidCSVAgreesWithTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{`"`, `,`, "\n", " ", "é", "https://example.com/"}
	for round := range 40 {
		var body strings.Builder
		writer := csv.NewWriter(&body)
		writer.UseCRLF = round%2 == 0
		for range random.IntN(400) {
			cells := make([]string, 3)
			for range random.IntN(12) {
				cells[random.IntN(3)] += pieces[random.IntN(len(pieces))]
			}
			_ = writer.Write(cells)
		}
		writer.Flush()
		checkReader(t, body.String(), uint8(random.Uint32()), uint8(random.Uint32()), 0)
	}
}

func TestALongRunOfRegularRows(t *testing.T) {
	for _, ending := range []string{"\n", "\r\n", "\r"} {
		regular := strings.ReplaceAll("1,a,\"x\ny\"\n,b\n\n\"\",\"c\"\"\"\n2,d,e,,,,,,,,,,,,,,,,,,\n", "\n", ending)
		checkReader(t, strings.Repeat(regular, 700)+strings.Repeat(ending, 17_000)+"3,\xff\n"+strings.Repeat(regular, 3), 255, 255, 0)
	}
}
