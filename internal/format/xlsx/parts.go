package xlsx

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// parts are the files in a workbook's zip, by their names in lower case.
type parts struct{ files map[string]*zip.File }

// A rationedFile fails once it has given so many bytes, since archive/zip holds a directory of any size.
type rationedFile struct {
	io.ReaderAt
	left   int
	lifted bool
}

func (f *rationedFile) ReadAt(p []byte, at int64) (int, error) {
	if !f.lifted {
		if f.left -= len(p); f.left < 0 {
			return 0, pastLimit("a list of parts that is longer than %d MiB", maxDirectory>>20)
		}
	}
	return f.ReaderAt.ReadAt(p, at)
}

func openParts(file *io.SectionReader) (*parts, error) {
	rationed := &rationedFile{ReaderAt: file, left: maxDirectory}
	archive, err := zip.NewReader(rationed, file.Size())
	if hint.Of(err) != "" {
		return nil, err
	} else if archive == nil {
		return nil, hint.With(errors.New("the workbook is cut off or damaged"), "copy or download it again")
	}
	rationed.lifted = true
	p := &parts{files: map[string]*zip.File{}}
	for _, file := range archive.File {
		p.files[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(file.Name, `\`, "/"), "/"))] = file
	}
	return p, nil
}

// find returns nil if there is no such part.
func (p *parts) find(name string) *zip.File {
	if file := p.files[strings.ToLower(name)]; file != nil {
		return file
	}
	name, _ = url.PathUnescape(name)
	return p.files[strings.ToLower(name)]
}

// damaged explains an error that has no cure yet.
func damaged(part string, err error) error {
	if err == nil || hint.Of(err) != "" {
		return err
	}
	return hint.With(fmt.Errorf("the workbook is damaged in %.80q: %s", part, err.Error()), "open it in a spreadsheet program, and save it again")
}

// scan returns a scanner of a part, which needs no closing.
func (p *parts) scan(name string) (*xml.Scanner, error) {
	file := p.find(name)
	if file == nil {
		return nil, damaged(name, errors.New("that part is missing"))
	}
	content, err := file.Open()
	if err != nil {
		return nil, damaged(name, err)
	}
	inUTF8 := transform.NewReader(content, unicode.BOMOverride(transform.Nop))
	return xml.NewScanner(inUTF8, maxCell, errLongCell), nil
}

var errLongCell = pastLimit("a cell or a tag that is longer than %d MiB", maxCell>>20)

// eachElement calls visit at the start of each element of a part, less those that visit reads itself.
func (p *parts) eachElement(name string, visit func(*xml.Scanner) error) error {
	s, err := p.scan(name)
	for err == nil {
		var step xml.Step
		if step, err = s.Next(); errors.Is(err, io.EOF) {
			return nil
		} else if step == xml.Start {
			err = visit(s)
		}
	}
	return damaged(name, err)
}

// attribute returns one that names something.
func attribute(s *xml.Scanner, name string) string {
	value := s.AppendAttribute(nil, name)
	return string(value[:min(len(value), maxName)])
}

// A relation leads from one part to another, or to a URL.
type relation struct {
	id, kind string
	target   []byte
}

// part returns the name of the one that it leads to.
func (r relation) part(from string) string {
	target := strings.ReplaceAll(string(r.target[:min(len(r.target), maxName)]), `\`, "/")
	if !strings.HasPrefix(target, "/") {
		target = path.Dir(from) + "/" + target
	}
	return path.Clean("/" + target)[1:]
}

// eachRelation goes through those of a part, or of the whole file for "".
func (p *parts) eachRelation(from string, visit func(relation) error) error {
	folder, name := path.Split(from)
	name = folder + "_rels/" + name + ".rels"
	if p.find(name) == nil {
		return nil
	}
	return p.eachElement(name, func(s *xml.Scanner) error {
		if string(s.Name()) != "Relationship" {
			return nil
		}
		return visit(relation{id: attribute(s, "Id"), kind: path.Base(attribute(s, "Type")), target: s.AppendAttribute(nil, "Target")})
	})
}
