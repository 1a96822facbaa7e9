package store

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/urlsieve/urlsieve/fetch/internal/store/linesort"
	"github.com/urlsieve/urlsieve/fetch/internal/store/warc"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

const (
	warcSuffix  = ".warc.gz"
	indexSuffix = ".cdxj"

	compressors      = 4
	compressorMemory = 1 << 20
	// One index is being filled while the one before it is merged.
	warcMemory = compressors*compressorMemory + 2*linesort.Memory
)

var warcName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^urlsieve-\d{14}-(\d{5,9})\.warc\.gz$`)
})

// warcFormat writes WARC files. An entry is a request and its response or revisit, compressed
// before it takes its turn at the pack.
type warcFormat struct {
	writers chan *warc.Writer // the idle ones; nil in a format that only reads
}

func newWARCFormat() warcFormat {
	f := warcFormat{writers: make(chan *warc.Writer, compressors)}
	for range compressors {
		f.writers <- warc.NewWriter()
	}
	return f
}

func (warcFormat) name(serial int) string {
	return fmt.Sprintf("urlsieve-%s-%05d%s", time.Now().UTC().Format(warc.Timestamp), serial, warcSuffix)
}

func (warcFormat) serial(name string) (int, bool) {
	if !strings.HasSuffix(name, warcSuffix) {
		return 0, false
	}
	match := warcName().FindStringSubmatch(name)
	if match == nil {
		return 0, false
	}
	serial, err := strconv.Atoi(match[1])
	return serial, err == nil
}

func (f warcFormat) begin(w io.Writer, name string) error {
	writer := <-f.writers
	defer func() { f.writers <- writer }()
	return writer.Write(w, warc.Info(name, time.Now()))
}

func (f warcFormat) add(b *packedBody, _ func(Place) []byte) error {
	exchange := b.page.Exchange
	var original warc.Header
	if same := exchange.SameAs; same.Path != "" {
		entry, done := b.packs.openEntry(Place(same))
		original = warc.ResponseAt(entry)
		done()
	}
	request, response, err := exchange.Records(&b.spool, original)
	if err != nil {
		return err
	}
	records := spool{room: b.room}
	defer records.release()
	writer := <-f.writers
	err = writer.Write(&records, request)
	start := records.size
	err = cmp.Or(err, writer.Write(&records, response))
	if f.writers <- writer; err != nil {
		return err
	}
	b.release()

	listing := response.Listing()
	err = b.append("", func(w io.Writer) error {
		b.place.Offset += start
		if _, err := records.WriteTo(w); err != nil {
			return err
		}
		// Only a record that has reached the file may be listed.
		if err := b.packs.out.Flush(); err != nil {
			return err
		}
		b.pack.list(listing, b.place.Offset, records.size-start)
		return b.pack.index.Err()
	})
	if response.IsRevisit() {
		b.place = Place(exchange.SameAs)
	}
	return err
}

func (p *pack) list(listing warc.Listing, offset, length int64) {
	if p.index == nil {
		p.index = linesort.New(p.folder.scratch)
	}
	p.index.Add(listing.Line(p.name, offset, length))
}

func (warcFormat) scan(p *pack, content *io.SectionReader) error {
	for records := warc.NewReader(content); ; {
		start := records.Offset()
		record, err := records.Next()
		switch {
		case start == 0 && (errors.Is(err, gzip.ErrHeader) || err == nil && !record.IsOwnInfo()):
			return errForeign
		case err != nil:
			return diskError(err)
		case record.IsResponse() || record.IsRevisit():
			p.size = records.Offset()
			p.list(record.Listing(), start, p.size-start)
		}
	}
}

// end puts the index in its place, so that a finished pack always has one.
func (warcFormat) end(p *pack) error {
	file, err := createNew(p.folder.newTemp())
	if err != nil {
		return err
	}
	defer discard(file)
	staged := durable.File{File: file}
	out := bufio.NewWriterSize(staged, 64<<10)
	if err := cmp.Or(p.index.WriteSorted(out), out.Flush(), staged.Sync(), file.Close()); err != nil {
		return err
	}
	if err := rename(file.Name(), p.folder.path(strings.TrimSuffix(p.name, warcSuffix)+indexSuffix)); err != nil {
		return err
	}
	return durable.SyncDir(p.folder.dir)
}

func (warcFormat) holds(entry io.Reader, c Copy) bool { return warc.HoldsPage(entry, c.SHA256, c.is) }
