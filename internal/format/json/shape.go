package json

import (
	"bytes"
	"errors"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// This file tells JSON Lines from one document, and both from other text.

// Lines returns those of the first lines of text, from index start on, that are objects or arrays.
func Lines(text []byte, start, most int) ([][]byte, error) {
	var lines [][]byte
	for seen := 0; start < len(text) && seen < most; seen++ {
		line := lex.FirstLine(text[start:])
		switch value := bytes.TrimSpace(line); {
		case len(value) == 0 || value[0] != '{' && value[0] != '[':
		case lex.IsTooDeep(value):
			return nil, rows.AtLine(1+int64(lex.CountLineEnds(text[:start])), lex.ErrDeepJSON)
		case lex.IsJSON(value):
			lines = append(lines, value)
		}
		start += len(line)
	}
	return lines, nil
}

// BeginsLines reports whether text is JSON Lines. Its first line that is not blank is at index start.
// isNamed says that the file's name is that of such a file.
func BeginsLines(text []byte, start int, isNamed bool) (bool, error) {
	line := bytes.TrimSpace(lex.FirstLine(text[start:]))
	if isCommentedArray(text[start:]) {
		return false, hint.With(errors.New("has a comment or a code fence above a JSON array, which JSON does not allow"),
			"take that line out, or take each URL from the text with --format text")
	}
	if len(line) == 0 || isNamed && line[0] != '"' {
		return isNamed, nil
	}
	// A log may begin with a banner or, if it is read from its middle, with the rest of a line.
	const looked = 8
	lines, err := Lines(text, start, looked)
	if line[0] == '{' || line[len(line)-1] == '}' {
		return len(lines) > 0, err
	}
	objects := 0
	for _, line := range lines {
		if line[0] == '{' {
			objects++
		}
	}
	return objects > 0 && 2*objects >= min(looked, lex.CountLineEnds(text[start:])), err
}

func isCommentedArray(start []byte) bool {
	rest := start
	for bytes.HasPrefix(rest, []byte("//")) || bytes.HasPrefix(rest, []byte("#")) || bytes.HasPrefix(rest, []byte("```")) {
		rest = rest[len(lex.FirstLine(rest)):]
	}
	isArray, sure := Begins(rest)
	return len(rest) < len(start) && isArray && sure
}

// An Object is one that a file begins with, and that may be all of it.
type Object struct {
	Text      []byte // the sample, from its brace on
	OnOneLine bool   // so it would do as JSON Lines too
	GoesOn    bool   // past the sample
}

// BeginsObject returns nil if a file begins with none, or with a line of JSON Lines that others follow.
// It returns rows.ErrUnsure until it has seen the end of the first line.
func BeginsObject(s rows.Sample) (*Object, error) {
	text := bytes.TrimLeft(s.Data, blanks+rows.ByteOrderMark)
	if !bytes.HasPrefix(text, []byte("{")) {
		return nil, nil
	}
	line := lex.FirstLine(text)
	isLast, line := len(bytes.TrimSpace(text[len(line):])) == 0, bytes.TrimSpace(line)
	switch onOneLine := !lex.IsTooDeep(line) && lex.IsJSON(line); {
	case onOneLine && (!isLast || s.Stalled):
		return nil, nil
	case isLast && s.CanGrow():
		return nil, rows.ErrUnsure
	case onOneLine:
		return &Object{Text: text, OnOneLine: true}, nil
	}
	p := startParser(text, func(_, _ []byte) bool { return true })
	err := p.walk(nil, 0)
	goesOn := err != nil && p.ended != nil
	if isSpread := err == nil && p.line > 0; !isSpread && !goesOn && string(line) != "{" && (err == nil || p.line < 3) {
		return nil, nil // a damaged line, which is one invalid row
	}
	return &Object{Text: text, GoesOn: goesOn && !s.Whole}, nil
}
