package store

import (
	"archive/tar"
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"net/textproto"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/store/warc"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

var layouts = map[string]Layout{"hash": ByHash, "host": ByHost, "tar": Tar, "warc": WARC}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen(t *testing.T, cfg Config) Sink {
	t.Helper()
	sink, err := Open(cfg)
	check(t, err)
	return sink
}

func pageOf(n int) Page {
	at, _ := target.Parse(fmt.Sprint("https://example.com/", n))
	return Page{Key: [16]byte{byte(n), byte(n >> 8)}, URL: at, ContentType: "text/html", Exchange: &warc.Exchange{
		URI: at.String(), Sent: time.Now(),
		Request:  []byte("GET " + at.URI + " HTTP/1.1\r\nHost: example.com\r\n\r\n"),
		Response: []byte("HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n"),
	}}
}

func noise(seed, size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(content)
	return content
}

func describePlace(at Place) []byte {
	return fmt.Appendf(nil, `{"fetch_path":%q,"fetch_offset":%d}`, at.Path, at.Offset)
}

func commit(sink Sink, page Page, content []byte) (Body, error) {
	body, err := sink.Begin(page)
	for piece := range slices.Chunk(content, 10_000) {
		if err == nil {
			_, err = body.Write(piece)
		}
	}
	if err == nil {
		err = body.Commit(describePlace)
	}
	return body, err
}

func save(t *testing.T, sink Sink, page Page, content []byte) Place {
	t.Helper()
	body, err := commit(sink, page, content)
	check(t, err)
	check(t, sink.Flush([]Body{body}))
	return body.Place()
}

// contentAt reads a body back with the standard library alone.
func contentAt(dir string, at Place) []byte {
	file := must(os.Open(filepath.Join(dir, at.Path)))
	defer file.Close()
	var content io.Reader = io.NewSectionReader(file, at.Offset, 1<<62)
	switch filepath.Ext(at.Path) {
	case ".tar":
		members := tar.NewReader(content)
		must(members.Next())
		content = members
	case ".gz":
		member := must(gzip.NewReader(content))
		member.Multistream(false)
		record := textproto.NewReader(bufio.NewReader(member))
		must(record.ReadLine())
		must(record.ReadMIMEHeader())
		response, err := http.ReadResponse(record.R, nil)
		if err != nil {
			panic(err)
		}
		defer response.Body.Close()
		return bytes.TrimSuffix(must(io.ReadAll(response.Body)), []byte("\r\n\r\n"))
	}
	return must(io.ReadAll(content))
}

func filesIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && (!entry.IsDir() || path == partialDir) {
			names = append(names, path)
		}
		return err
	}))
	return names
}

// expectOnly checks that dir holds the files of places, their indexes, and nothing else.
func expectOnly(t *testing.T, dir string, places ...Place) {
	t.Helper()
	var want []string
	for _, at := range places {
		if want = append(want, at.Path); strings.HasSuffix(at.Path, warcSuffix) {
			want = append(want, strings.TrimSuffix(at.Path, warcSuffix)+indexSuffix)
		}
	}
	if slices.Sort(want); !slices.Equal(filesIn(t, dir), slices.Compact(want)) {
		t.Errorf("files %q, want %q", filesIn(t, dir), want)
	}
}

func forEachSink(t *testing.T, test func(*testing.T, Config)) {
	for name, layout := range layouts {
		for _, durable := range []bool{false, true} {
			t.Run(fmt.Sprint(name, ",durable=", durable), func(t *testing.T) {
				t.Parallel()
				test(t, Config{Dir: t.TempDir(), Layout: layout, Durable: durable, PackSize: 100_000})
			})
		}
	}
}

func TestSinkKeepsWholeBodiesAndNoOthers(t *testing.T) {
	forEachSink(t, func(t *testing.T, cfg Config) {
		sink := mustOpen(t, cfg)
		slow := must(sink.Begin(pageOf(100)))
		must(slow.Write(noise(0, maxInMemory+1)))

		sizes := []int{0, 1, 511, 512, 513, blockSize, blockSize + 1, 99_999, maxInMemory + 1}
		bodies := make([]Body, len(sizes))
		var workers sync.WaitGroup
		for i, size := range sizes {
			workers.Go(func() { bodies[i] = must(commit(sink, pageOf(i), noise(i, size))) })
		}
		workers.Wait()
		check(t, sink.Flush(bodies))
		slow.Abort()
		check(t, sink.Close())

		var places []Place
		for i, body := range bodies {
			if places = append(places, body.Place()); !bytes.Equal(contentAt(cfg.Dir, places[i]), noise(i, sizes[i])) {
				t.Errorf("%v holds another body", places[i])
			}
		}
		expectOnly(t, cfg.Dir, places...)
	})
}

func TestSinkAdoptsAFile(t *testing.T) {
	forEachSink(t, func(t *testing.T, cfg Config) {
		sink := mustOpen(t, cfg)
		path := filepath.Join(sink.Scratch(), "part")
		check(t, os.WriteFile(path, noise(1, 5000), 0o666))
		body := must(sink.Adopt(pageOf(1), path))
		check(t, body.Commit(describePlace))
		check(t, sink.Flush([]Body{body}))
		check(t, sink.Close())
		if expectOnly(t, cfg.Dir, body.Place()); !bytes.Equal(contentAt(cfg.Dir, body.Place()), noise(1, 5000)) {
			t.Error("another body was kept")
		}
	})
}

func TestSinkKnowsItsCopies(t *testing.T) {
	forEachSink(t, func(t *testing.T, cfg Config) {
		has := func(sink Sink, c Copy) bool {
			_, has := sink.Has(c)
			return has
		}
		sink := mustOpen(t, cfg)
		save(t, sink, pageOf(1), noise(1, 7000))
		c := Copy{Place: save(t, sink, pageOf(2), noise(2, 7000)), Size: 7000, SHA256: sha256.Sum256(noise(2, 7000))}
		if !has(sink, c) {
			t.Error("the run that saved it has no copy")
		}
		check(t, sink.Close())
		for name, layout := range layouts {
			later := mustOpen(t, Config{Dir: cfg.Dir, Layout: layout})
			if want := layout != WARC || cfg.Layout == WARC; has(later, c) != want {
				t.Errorf("under %s, Has is not %t", name, want)
			}
			check(t, later.Close())
		}

		sink = mustOpen(t, cfg)
		defer sink.Close()
		other := c
		if other.SHA256[0]++; has(sink, other) {
			t.Error("another body of the same size passes")
		}
		if other.Stamp, _ = sink.Has(c); !has(sink, other) {
			t.Error("a file that has its stamp was read")
		}
		c.Stamp = other.Stamp
		if other.Path = "../" + filepath.Base(cfg.Dir) + "/" + c.Path; has(sink, other) {
			t.Error("a path that leaves the folder passes")
		}
		path := filepath.Join(cfg.Dir, c.Path)
		content, old := must(os.ReadFile(path)), time.Now().Add(-time.Hour)
		content[c.Offset+3000]++
		if check(t, errors.Join(os.WriteFile(path, content, 0o666), os.Chtimes(path, old, old))); has(sink, c) {
			t.Error("an older file of the same size passes")
		}
		content[c.Offset+3000]--
		if check(t, os.WriteFile(path, content, 0o666)); !has(sink, c) {
			t.Error("a file that was restored does not pass")
		}
		if check(t, os.Truncate(path, c.Offset+6000)); has(sink, c) {
			t.Error("a copy that is cut inside its body passes")
		}
		if check(t, os.Remove(path)); has(sink, c) {
			t.Error("a copy that is gone passes")
		}
	})
}

func TestRunsShareAFolder(t *testing.T) {
	forEachSink(t, func(t *testing.T, cfg Config) {
		cfg.PackSize = 5000
		var sinks []Sink
		var places []Place
		writer := map[string]Sink{}
		for i := range 12 {
			if i < 3 { // each opens while the others have a pack open
				sinks = append(sinks, mustOpen(t, cfg))
			}
			at := save(t, sinks[i%3], pageOf(i), noise(i, 2000))
			if other := writer[at.Path]; other != nil && other != sinks[i%3] {
				t.Errorf("two runs wrote %s", at.Path)
			}
			places, writer[at.Path] = append(places, at), sinks[i%3]
		}
		for _, sink := range sinks {
			check(t, sink.Close())
		}
		for i, at := range places {
			if !bytes.Equal(contentAt(cfg.Dir, at), noise(i, 2000)) {
				t.Errorf("%v holds another body", at)
			}
		}
		expectOnly(t, cfg.Dir, places...)
	})
}

func TestSpoolsKeepWithinTheirMemory(t *testing.T) {
	sink := mustOpen(t, Config{Dir: t.TempDir(), Layout: Tar}).(*packs)
	defer sink.Close()
	content := noise(0, maxInMemory/2)
	var bodies []*packedBody
	for i := range spoolMemory/len(content) + 1 {
		bodies = append(bodies, must(sink.Begin(pageOf(i))).(*packedBody))
		must(bodies[i].Write(content))
	}
	for i, body := range bodies {
		var got bytes.Buffer
		if must(body.WriteTo(&got)); !bytes.Equal(got.Bytes(), content) || (body.file != nil) != (i == len(bodies)-1) {
			t.Errorf("body %d has %d bytes, and the file %v", i, got.Len(), body.file)
		}
		body.Abort()
	}
	if taken := sink.room.taken.Load(); taken != 0 {
		t.Errorf("%d blocks were not given back", taken)
	}
}
