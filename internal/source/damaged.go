package source

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// kindsByEnding are the files that begin with a signature.
var kindsByEnding = map[string]string{
	".zip": "a zip archive", ".gz": "a gzip archive", ".tgz": "a gzip archive", ".zst": "a zstd archive", ".bz2": "a bzip2 archive",
	".xz": "an xz archive", ".parquet": "a Parquet file", ".xlsx": "a workbook", ".xlsm": "a workbook",
}

// refuseDamaged looks for other signs of a file whose start has no signature. Read as text, it would give
// few of its URLs, and no error. asStored is false if start was decompressed.
func (s *Input) refuseDamaged(start []byte, asStored bool) error {
	end := s.storedEnd()
	kind := ""
	switch {
	case hasAt(end, 0, directoryEnd), bytes.Contains(start, []byte(memberHeader)) && !s.Recoded:
		return hint.With(errors.New("is a zip archive that is damaged at its start, or that follows other data"),
			"unpack it with unzip -p and pipe the text in")
	case bytes.HasSuffix(end, []byte("\x00PAR1")):
		kind = kindsByEnding[".parquet"]
	case asStored && hasControls(start) && unmarkedUTF16(start) == nil:
		// Text may have such a name: a browser decompresses sitemap.xml.gz, and keeps its ending.
		kind = kindsByEnding[strings.ToLower(filepath.Ext(s.Name))]
	}
	if kind == "" {
		return nil
	}
	return hint.With(fmt.Errorf("seems to be %s whose start is damaged", kind), "copy or download it again; if it is text, pipe it in")
}

// storedEnd returns as much of a regular file as the last record of a zip takes, or nil.
func (s *Input) storedEnd() []byte {
	if s.stored == nil {
		return nil
	}
	info, err := s.stored.Stat()
	if err != nil || info.Size() < directoryEndSize {
		return nil
	}
	end := make([]byte, directoryEndSize)
	n, _ := s.stored.ReadAt(end, info.Size()-directoryEndSize)
	return end[:n]
}

// hasControls reports whether data has bytes that text does not.
func hasControls(data []byte) bool {
	return slices.ContainsFunc(data, func(c byte) bool { return c < '\b' || '\r' < c && c < 0x1a })
}
