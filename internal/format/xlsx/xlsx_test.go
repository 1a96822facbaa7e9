package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/hint"
)

func expand(text string) string { return strings.ReplaceAll(text, "~", "https://example.com/") }

// A book is the parts of a workbook.
type book map[string]string

// newBook takes the names of sheets and the rows of their data in turn.
func newBook(sheets ...string) book {
	b := book{"_rels/.rels": `<Relationships><Relationship Type="x/officeDocument" Target="/xl/workbook.xml"/></Relationships>`}
	list, relations := "", `<Relationship Type="x/sharedStrings" Target="Strings.xml"/><Relationship Type="x/styles" Target="../xl/styles.xml"/>`
	for i := 0; i < len(sheets); i += 2 {
		list += fmt.Sprintf(`<x:sheet name="%s" sheetId="9" q:id="s%d"/>`, sheets[i], i/2)
		relations += fmt.Sprintf(`<Relationship Id="s%d" Type="x/worksheet" Target="%[1]d.xml"/>`, i/2)
		b[fmt.Sprintf("xl/%d.xml", i/2)] = "<worksheet><sheetData>" + sheets[i+1] + "</sheetData></worksheet>"
	}
	b["xl/workbook.xml"] = "<x:workbook><x:sheets>" + list + "</x:sheets></x:workbook>"
	b["xl/_rels/workbook.xml.rels"] = "<Relationships>" + relations + "</Relationships>"
	return b
}

func (b book) with(part, content string) book {
	b[part] = content
	return b
}

func (b book) replace(part, old, replacement string) book {
	return b.with(part, strings.Replace(b[part], old, replacement, 1))
}

// withLinks takes the hyperlinks of the first sheet, whose ids are the indexes of targets.
func (b book) withLinks(links string, targets ...string) book {
	var relations strings.Builder
	for i, target := range targets {
		fmt.Fprintf(&relations, `<Relationship Id="%d" Type="x/hyperlink" Target="%s"/>`, i, target)
	}
	return b.replace("xl/0.xml", "</sheetData>", "</sheetData><hyperlinks>"+links+"</hyperlinks>").with("xl/_rels/0.xml.rels", relations.String())
}

func (b book) zipped() []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for name, content := range b {
		part, _ := w.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = io.WriteString(part, expand(content))
	}
	_ = w.Close()
	return packed.Bytes()
}

// row returns one of strings.
func row(cells ...string) string {
	return "<row><c><is><t>" + strings.Join(cells, "</t></is></c><c><is><t>") + "</t></is></c></row>"
}

func read(tempDir string, packed []byte, named ...string) (text string, warning, err error) {
	w, err := Open(io.NewSectionReader(bytes.NewReader(packed), 0, int64(len(packed))), func(name string) bool { return slices.Contains(named, name) }, tempDir)
	if err != nil {
		return "", nil, err
	}
	defer w.Close()
	var all strings.Builder
	for {
		sheet, err := w.Next()
		if errors.Is(err, io.EOF) {
			return all.String(), warning, nil
		} else if err == nil {
			_, err = io.Copy(&all, sheet.CSV)
		}
		if warning = sheet.Warning; err != nil {
			return all.String(), warning, err
		}
	}
}

const styles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\-mmm h:mm"/><numFmt numFmtId="165" formatCode='[Red]0.0 "days"\h'/>` +
	`<numFmt numFmtId="166" formatCode="[h]:mm"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>` +
	`<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="20"/></cellXfs></styleSheet>`

var books = map[string]struct {
	book
	want string
}{
	"strings": {
		newBook("S", `<row><c t="s"><v>2</v></c><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="str"><f>A1&amp;"x"</f><v>a_x000A_b</v></c></row>`+
			row("=1+1", "-5", "-1+1", `"a",<![CDATA[<b>]]>`)).with("xl/strings.xml",
			"<sst><si/><si>\n<r><rPr><b/></rPr><t>~</t></r> <r><t>?a&amp;b</t></r><rPh><t>no</t></rPh></si><si><t>_x005F_x0041_ _xD83D__xDE00_</t></si></sst>"),
		"_x0041_ 😀,,~?a&b,\"a\nb\"\n'=1+1,-5,'-1+1,\"\"\"a\"\",<b>\"\n",
	},
	"gaps": {
		newBook("S", `<row r="2"><c r="B2"><v>1</v></c><c><v>2</v></c><c r="Z2" s="1"/></row><row r="3"/><row r="5"><c r="A5"><v>3</v></c></row><row><c/><c><v>4</v></c></row>`),
		"\n,1,2\n\n\n3,,\n,4,\n",
	},
	"values": {
		newBook("S", `<row><c><v>0.10000000000000001</v></c><c><v>-1E+3</v></c><c><v>12345678901234567890</v></c><c t="b"><v>1</v></c>`+
			`<c t="e"><v>#N/A</v></c><c t="d"><v>2026-01-02</v></c><c><v>=x</v></c></row><row><c s="1"><v>46024</v></c><c s="2"><v>46024.127835648149</v></c>`+
			`<c s="3"><v>2.5</v></c><c s="4"><v>2.5</v></c><c s="5"><v>0.5</v></c><c s="1"><v>1</v></c><c s="1"><v>-1</v></c></row>`).with("xl/styles.xml", styles),
		"0.1,-1000,12345678901234567890,TRUE,#N/A,2026-01-02,'=x\n2026-01-02,2026-01-02T03:04:05,2.5,2.5,12:00:00,1900-01-01,-1\n",
	},
	"days from 1904": {
		newBook("S", `<row><c s="1"><v>1</v></c></row>`).with("xl/styles.xml", styles).replace("xl/workbook.xml", "<x:sheets>", `<workbookPr date1904="1"/><x:sheets>`),
		"1904-01-02\n",
	},
	"hyperlinks": {
		newBook("S", row("Home", "~own")+row("example.com", "~cut…")+row("a@example.com", "x")+row("y", "z")).withLinks(
			`<hyperlink ref="B3:B9" r:id="0" location="top"/><hyperlink ref="A1:B1" r:id="0"/><hyperlink ref="$A$2:XFD2" r:id="1"/>`+
				`<hyperlink ref="A3" r:id="2"/><hyperlink ref="A4" location="S!A1"/>`, "~a?b&amp;c", "~b", "mailto:a@example.com"),
		"~a?b&c,~own\n~b,~b\na@example.com,~a?b&c#top\ny,~a?b&c#top\n",
	},
	"formulas": {
		newBook("S", `<row><c t="str"><f>HYPERLINK( "~""a""" ,"A")</f><v>A</v></c><c><f>hyperlink("~b")</f></c>`+
			`<c t="str"><f>HYPERLINK("~"&amp;A1,"C")</f><v>C</v></c><c t="str"><f>HYPERLINK("#S!A1","D")</f><v>D</v></c></row>`),
		"\"~\"\"a\"\"\",~b,C,D\n",
	},
	"UTF-16 and CRLF": {newBook("S", "").with("xl/0.xml", "\xfe\xff\x00"+strings.Join(strings.Split("<sheetData>"+row("a\r\nb")+"</sheetData>", ""), "\x00")), "\"a\nb\"\n"},
	"no cells":        {newBook("S", ""), ""},
}

func TestASheetBecomesCSV(t *testing.T) {
	for name, c := range books {
		if got, warning, err := read(t.TempDir(), c.zipped()); got != expand(c.want) || warning != nil || err != nil {
			t.Errorf("%s: got %q, %v, %v", name, got, warning, err)
		}
	}
}

func TestTheFirstSheetWithURLsIsRead(t *testing.T) {
	b := newBook("Notes", row("See below."), "Old", row("~old"), "Chart", "", "Pages", row("~a"), "Bob's", row("~b", "~c")).
		replace("xl/workbook.xml", `name="Old"`, `name="Old" state="hidden"`).replace("xl/_rels/workbook.xml.rels", `worksheet" Target="2`, `chartsheet" Target="2`)
	got, warning, err := read(t.TempDir(), b.zipped())
	if err != nil || got != expand("~a\n") || !strings.Contains(fmt.Sprint(warning), `in "Bob's", "Old" too`) || !strings.HasSuffix(hint.Of(warning), `'Bob'\''s'`) {
		t.Errorf("got %q, %v (%s), %v", got, warning, hint.Of(warning), err)
	}
	if got, warning, err = read(t.TempDir(), b.zipped(), "Bob's", "Old"); err != nil || warning != nil || got != expand("~old\n~b,~c\n") {
		t.Errorf("by name: got %q, %v, %v", got, warning, err)
	}
	if got, warning, err = read(t.TempDir(), newBook("A", "", "B", row("Words"), "C", row("example.com")).zipped()); err != nil || warning != nil || got != "example.com\n" {
		t.Errorf("hosts: got %q, %v, %v", got, warning, err)
	}
}

func TestAShelfGivesBackItsStrings(t *testing.T) {
	random, s := rand.New(rand.NewPCG(1, 2)), newShelf(t.TempDir())
	defer s.close()
	for range 2 {
		s.reset()
		all := make([]string, 70_000)
		for i := range all {
			if all[i] = strings.Repeat(fmt.Sprint(random.IntN(1000)), random.IntN(9)); i == 5 {
				all[i] = strings.Repeat("long", tailSize)
			}
			if err := s.add([]byte(all[i])); err != nil {
				t.Fatal(err)
			}
		}
		for _, i := range random.Perm(len(all)) {
			if got, err := s.appendString(nil, i); err != nil || string(got) != all[i] {
				t.Fatalf("string %d is %.40q, %v", i, got, err)
			}
		}
	}
}

func TestBadWorkbooksAreRefused(t *testing.T) {
	one := func() book { return newBook("S", row("~a")) }
	manyParts := one()
	for i := range 50 {
		manyParts[fmt.Sprint(i, strings.Repeat("x", 50_000))] = ""
	}
	wide := `<row><c r="XFD1"><v>1</v></c></row>`
	for want, packed := range map[string][]byte{
		"cut off or damaged":        one().zipped()[:300],
		"checksum":                  bytes.Replace(one().zipped(), []byte(".com/a"), []byte(".com/b"), 1),
		`"xl/0.xml": unexpected`:    one().replace("xl/0.xml", "</worksheet>", "").zipped(),
		"that part is missing":      one().replace("xl/_rels/workbook.xml.rels", "0.xml", "1.xml").zipped(),
		"that sheet is missing":     one().replace("xl/workbook.xml", "s0", "s1").zipped(),
		"string that is missing":    newBook("S", `<row><c t="s"><v>0</v></c></row>`).zipped(),
		`"A1" is out of place`:      newBook("S", `<row><c r="B1"/><c r="A1"/></row>`).zipped(),
		"but no workbook":           one().with("xl/workbook.xml", "<w:document/>").zipped(),
		"xlsb":                      one().replace("_rels/.rels", ".xml", ".bin").zipped(),
		"a list of parts":           manyParts.zipped(),
		"more than 4096 sheets":     one().replace("xl/workbook.xml", "<x:sheets>", strings.Repeat(`<sheet id="a"/>`, 5000)).zipped(),
		"more than 16384 columns":   newBook("S", strings.Replace(wide, "</row>", "<c/></row>", 1)).zipped(),
		"longer than 1 MiB":         newBook("S", row(strings.Repeat("x", maxCell+1))).zipped(),
		"more than 200000 hyperlin": newBook("S", wide).withLinks(strings.Repeat(`<hyperlink ref="A1:XFD1" id="0"/>`, 13), "~").zipped(),
	} {
		if got, _, err := read(t.TempDir(), packed); got != "" || !strings.Contains(fmt.Sprint(err), want) || hint.Of(err) == "" {
			t.Errorf("want %q: got %.40q, %v", want, got, err)
		}
	}
}

// FuzzParts wants sound CSV of one width, or an error with a cure. It changes the parts, since a change
// to the zip would seldom pass its checksum.
func FuzzParts(f *testing.F) {
	names := [...]string{"xl/0.xml", "xl/_rels/0.xml.rels", "xl/strings.xml", "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
	for _, c := range books {
		f.Add(c.book[names[0]], c.book[names[1]], c.book[names[2]], c.book[names[3]], c.book[names[4]], c.book[names[5]])
	}
	tempDir := f.TempDir()
	f.Fuzz(func(t *testing.T, sheet, targets, shared, styles, list, relations string) {
		b := book{}
		for i, content := range [...]string{sheet, targets, shared, styles, list, relations} {
			b[names[i]] = content
		}
		text, _, err := read(tempDir, b.zipped())
		if err != nil && (hint.Of(err) == "" || text != "") {
			t.Fatalf("got %q, %v", text, err)
		}
		if _, err := csv.NewReader(strings.NewReader(text)).ReadAll(); err != nil {
			t.Fatalf("got %q: %v", text, err)
		}
	})
}
