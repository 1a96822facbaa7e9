package catalog

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// sampleEntries are those of testdata/format1, by key.
func sampleEntries() map[Key]*Entry {
	page := fetch.Result{
		URL: "https://example.com/a", Outcome: fetch.OK, Settled: true, Status: 304, FinalURL: "https://example.com/a",
		ContentType: "text/html", Time: time.UnixMilli(1_800_000_000_123), Size: 5, SHA256: sha256.Sum256([]byte("hello")),
		Path: "00000.tar", Offset: 1024, Change: fetch.Same, ETag: "W/\"\xff\"", LastModified: "Sun, 06 Nov 1994 08:49:37 GMT", Filename: "a.html",
	}
	return map[Key]*Entry{
		"https://example.com/a": {Result: page, Kept: page.Copy()},
		"https://example.com/b": {
			Result: fetch.Result{
				URL: "https://EXAMPLE.com/b#top", Outcome: fetch.Failed, Settled: true, Status: 200, FinalURL: "https://example.org/b",
				Redirects: 2, Time: time.UnixMilli(1_800_000_100_000), Err: &fetch.Error{Kind: fetch.KindTooLarge, Detail: "more than 10 bytes"},
			},
			Kept: page.Copy(), Failures: 3, Restrictions: "max-size=10", Print: dedup.Fingerprint{Hi: 1 << 63, Lo: 7},
		},
		"https://example.com/c": {Result: fetch.Result{URL: "https://example.com/c", Outcome: fetch.Blocked, Time: time.UnixMilli(5), Err: &fetch.Error{}}},
	}
}

func put(t *testing.T, c *Catalog, entries map[Key]*Entry) {
	t.Helper()
	var keys []Key
	for key := range entries {
		keys = append(keys, key)
	}
	if err := c.Update(keys, func(i int, _ *Entry) *Entry { return entries[keys[i]] }); err != nil {
		t.Fatal(err)
	}
}

func TestStoredSampleAndNewCatalogAgree(t *testing.T) {
	made := Of(t.TempDir())
	put(t, made, sampleEntries())
	for _, c := range []*Catalog{made, Of("testdata/format1")} {
		for key, want := range sampleEntries() {
			if got, err := c.Get([]Key{"https://example.com/", key}); err != nil || got[0] != nil || !reflect.DeepEqual(got[1], want) {
				t.Errorf("%s, %s: got %+v, %v", c.path, key, got[1], err)
			}
		}
		if got, err := c.Summary(); err != nil || !reflect.DeepEqual(got, Summary{Format: 1, URLs: 3, Settled: 2, Restrictions: []Restrictions{"max-size=10"}}) {
			t.Errorf("%s: got %+v, %v", c.path, got, err)
		}
	}
}

// laterEntry is that of testdata/format1-later, with the fields that release 0.2.0 passes over.
func laterEntry() *Entry {
	e := sampleEntries()["https://example.com/b"]
	e.IsOneOfMany, e.Kept.Canonical = true, "https://example.com/canonical"
	e.Kept.Proof = fetch.Proof{Stamp: -7, IsDateWeak: true, Variant: "cookie\n01234567", Checksum: "d41d8cd98f00b204e9800998ecf8427e"}
	return e
}

// A field that is added to fetch.Copy must be stored too, or the next run would get a false one.
func TestEveryFieldOfACopyIsStored(t *testing.T) {
	want, made := laterEntry(), Of(t.TempDir())
	for _, part := range []reflect.Value{reflect.ValueOf(*want.Kept), reflect.ValueOf(want.Kept.Proof)} {
		for field, value := range part.Fields() {
			if value.IsZero() {
				t.Errorf("the sample has no %s", field.Name)
			}
		}
	}
	put(t, made, map[Key]*Entry{"b": want})
	for _, c := range []*Catalog{made, Of("testdata/format1-later")} {
		var rows []dedup.Fingerprint
		scanErr := c.ScanRestricted(t.Context(), []Restrictions{want.Restrictions}, func(row dedup.Fingerprint) error {
			rows = append(rows, row)
			return nil
		})
		got, err := c.Get([]Key{"b"})
		if err := errors.Join(scanErr, err); err != nil || !reflect.DeepEqual(got[0], want) || !slices.Equal(rows, []dedup.Fingerprint{want.Print}) {
			t.Errorf("%s: got %+v and %v, %v", c.path, got, rows, err)
		}
	}
}

func TestUnknownFieldsAreSkipped(t *testing.T) {
	written := &codec{}
	text(written, 1, new("unknown"), "")
	number(written, 3, new(-7), 0)
	text(written, 200, new("unknown"), "")
	read, got := &codec{reads: true, data: written.data}, 0
	if number(read, 3, &got, 0); got != -7 || read.damaged {
		t.Errorf("got %d", got)
	}
}

func fill(t *testing.T, n int) (*Catalog, []Key) {
	c, entries := Of(t.TempDir()), map[Key]*Entry{}
	var keys []Key
	for i := range n {
		url := fmt.Sprintf("https://example.com/%05d", i)
		keys, entries[Key(url)] = append(keys, Key(url)), &Entry{Result: fetch.Result{URL: url, Settled: true, Size: int64(i)}}
	}
	put(t, c, entries)
	return c, keys
}

func TestScanLetsOthersWriteMeanwhile(t *testing.T) {
	c, keys := fill(t, 2*scanStep+10)
	var got []Key
	err := c.Scan(func(e *Entry) error {
		if got = append(got, Key(e.URL)); len(got) == 1 {
			return (&Catalog{path: c.path}).Delete(slices.Clone(keys[scanStep : scanStep+5]))
		}
		return nil
	})
	want := slices.Delete(keys, scanStep, scanStep+5)
	if summary, _ := c.Summary(); err != nil || !slices.Equal(got, want) || summary.URLs != int64(len(want)) || summary.Settled != summary.URLs {
		t.Errorf("%d of %d entries, %+v, %v", len(got), len(want), summary, err)
	}
}

func TestItHoldsNoPasswordsAndTellsOddKeysApart(t *testing.T) {
	long := "https://example.com/" + strings.Repeat("x", 50_000)
	urls := []string{"https://example.com/", "https://me:sesame1@example.com/", "https://me:sesame2@example.com/", long + "1", long + "2"}
	c, entries := Of(t.TempDir()), map[Key]*Entry{}
	for _, url := range urls {
		entries[KeyOf([]byte(url))] = &Entry{Result: fetch.Result{URL: url, Err: &fetch.Error{Detail: `the Location "//me:sesame@["`}}}
	}
	put(t, c, entries)
	file, _ := os.ReadFile(c.path)
	if summary, _ := c.Summary(); summary.URLs != int64(len(urls)) || bytes.Contains(file, []byte("sesame")) {
		t.Errorf("%d entries, or a password", summary.URLs)
	}
}

func TestDamageIsAnErrorWithACure(t *testing.T) {
	c, _ := fill(t, 300)
	sound, _ := os.ReadFile(c.path)
	used := bytes.LastIndex(sound, []byte("example.com"))
	random, refused := rand.New(rand.NewPCG(1, 2)), 0
	for round := range 60 {
		file, at := bytes.Clone(sound), random.IntN(used)
		switch round % 3 {
		case 0:
			file = file[:at]
		case 1:
			clear(file[at/pageSize*pageSize:][:pageSize])
		case 2:
			file[at] ^= 0xff
		}
		damaged := Of(t.TempDir())
		if err := os.WriteFile(damaged.path, file, 0o666); err != nil {
			t.Fatal(err)
		}
		err := damaged.Scan(func(e *Entry) error {
			if e.URL != fmt.Sprintf("https://example.com/%05d", e.Size) {
				t.Errorf("round %d gave a false entry: %+v", round, e)
			}
			return nil
		})
		if err != nil {
			if refused++; !strings.Contains(hint.Of(err), "remove it") {
				t.Errorf("round %d: %v; hint %q", round, err, hint.Of(err))
			}
		}
	}
	if refused < 30 {
		t.Errorf("only %d were refused", refused)
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	c, keys := fill(t, 1)
	if err := transact(c.path, true, func(tx *bolt.Tx, _ *os.File) error {
		return (&Summary{Format: format + 1}).store(tx.Bucket([]byte(aboutBucket)))
	}); err != nil {
		t.Fatal(err)
	}
	if err := c.Delete(keys); !errors.Is(err, errNewer) {
		t.Errorf("got %v", err)
	}
}

func TestLargeEntriesAreReadAFewAtATime(t *testing.T) {
	c, keys := Of(t.TempDir()), []Key{"a", "b", "c", "d", "e"}
	long := strings.Repeat("q", stepBytes/2)
	if err := c.Update(keys, func(int, *Entry) *Entry { return &Entry{Result: fetch.Result{FinalURL: long}} }); err != nil {
		t.Fatal(err)
	}
	if found, err := c.Get(keys); err != nil || len(found) != 2 || found[1].FinalURL != long {
		t.Errorf("got %d entries, and %v", len(found), err)
	}
	visited := 0
	err := c.Scan(func(*Entry) error {
		if visited++; visited > 1 {
			return nil
		}
		return c.Delete(keys[2:]) // so only what was read ahead is still visited
	})
	if summary, _ := c.Summary(); err != nil || visited != 2 || summary.URLs != 2 {
		t.Errorf("visited %d entries and left %d, and %v", visited, summary.URLs, err)
	}
}
