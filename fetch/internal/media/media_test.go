package media

import "testing"

const (
	jpeg   = "\xff\xd8\xff\xe0\x00\x10JFIF\x00"
	zip    = "PK\x03\x04\x14\x00"
	pickle = "\x80\x04N."
	page   = "<!-- a -->\n<!DOCTYPE html><svg>"
)

func TestEndings(t *testing.T) {
	for _, c := range []struct{ label, start, inURL, file, member string }{
		{"image/jpg", pickle, "pkl", "jpg", "bin"},
		{"", pickle, "pkl", "pkl", "bin"},
		{"application/x-python-pickle", "cos\nsystem\n", "pickle", "pickle", "txt"},
		{"application/octet-stream", zip, "pth", "pth", "zip"},
		{"application/octet-stream", zip, "php", "zip", "zip"},
		{"application/epub+zip", zip, "", "bin", "zip"},
		{"application/x-gzip", "\x1f\x8b\x08\x00", "gz", "gz", "bin"},
		{"image/pjpeg", jpeg, "php", "jpg", "jpg"},
		{"binary/octet-stream", jpeg, "id", "jpg", "jpg"},
		{"text/plain", jpeg, "", "jpg", "jpg"},
		{"image/png", jpeg, "png", "png", "jpg"},
		{"image/jpeg", page, "jpg", "jpg", "html"},
		{"image/jpeg", "", "jpg", "jpg", "bin"},
		{"text/plain", "BMW,Audi\n", "csv", "csv", "txt"},
		{"text/plain", page, "vue", "vue", "html"},
		{"text/plain", "[1] a note", "", "txt", "txt"},
		{"text/markdown", "<p align=center>", "", "md", "md"},
		{"text/csv", "a,b", "cls", "csv", "csv"},
		{"application/json", "{}", "", "json", "json"},
		{"", `<?xml version="1.0"?><!-- html --><svg>`, "", "svg", "svg"},
		{"", "RIFF\x00\x00\x00\x00WAVE", "", "wav", "wav"},
	} {
		label, start := Type(c.label), []byte(c.start)
		if file, member := FileEnding(label, start, c.inURL), MemberEnding(label, start); file != c.file || member != c.member {
			t.Errorf("%+q: got %s and %s", c, file, member)
		}
	}
}

func TestActual(t *testing.T) {
	for _, c := range []struct{ label, start, want string }{
		{"Image/JPG; a=b", jpeg, "image/jpeg"},
		{"image/png", jpeg, "image/jpeg"},
		{"image/jpeg", page, "text/html"},
		{"image/jpeg", "Not found", "text/plain"},
		{"image/x-icon", "\x89PNG\r\n\x1a\n", "image/x-icon"},
		{"video/mp4", `{"error":403}`, "application/json"},
		{"application/pdf", `<?xml version="1.0"?><Error>`, "text/xml"},
		{"application/pdf", "\n\n%PDF-1.4", "application/pdf"},
		{"image/svg+xml", "<!-- a licence that goes on", "image/svg+xml"},
		{"image/svg+xml", page, "text/html"},
		{"text/csv", page, "text/csv"},
	} {
		if got := Actual(Type(c.label), []byte(c.start)); got != c.want {
			t.Errorf("%+q: got %s", c, got)
		}
	}
}
