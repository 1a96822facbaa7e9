package catalog

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch"
)

// patch changes the file for the length of a call.
func patch(t *testing.T, c *Catalog, at int, with []byte, use func()) {
	t.Helper()
	file, err := os.OpenFile(c.path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	sound := make([]byte, len(with))
	_, readErr := file.ReadAt(sound, int64(at))
	_, writeErr := file.WriteAt(with, int64(at))
	use()
	if _, err := file.WriteAt(sound, int64(at)); errors.Join(readErr, writeErr, err) != nil {
		t.Fatal(readErr, writeErr, err)
	}
}

func TestAFlippedBitDropsNoEntry(t *testing.T) {
	t.Parallel()
	for _, n := range []int{3, 120} { // the first is kept in the list of buckets
		c, keys := fill(t, n)
		sound, _ := os.ReadFile(c.path)
		random := rand.New(rand.NewPCG(1, 2))
		for at := range sound {
			if at%pageSize >= 80 || !slices.ContainsFunc(sound[at/pageSize*pageSize:][:16], func(b byte) bool { return b != 0 }) {
				continue // the headers and first elements of pages
			}
			patch(t, c, at, []byte{sound[at] ^ 1<<random.IntN(8)}, func() {
				listed := 0
				if err := c.Scan(func(*Entry) error { listed++; return nil }); err == nil && listed != n {
					t.Errorf("byte %d: %d of %d entries are listed", at, listed, n)
				}
				if found, err := c.Get(keys); err == nil && c.Check() == nil && slices.Contains(found, nil) {
					t.Errorf("byte %d: an entry is not found", at)
				}
			})
		}
	}
}

func TestAPageThatPointsAtItselfIsDamage(t *testing.T) {
	c, keys := fill(t, 300)
	var top page
	if err := c.read(func(s *session) (err error) { top, err = s.pages.bucket(entriesBucket); return err }); err != nil || top.isLeaf() {
		t.Fatal("no branch", err)
	}
	for i := range top.count() {
		patch(t, c, int(native.Uint64(top))*pageSize+pageHeaderSize+i*elementSize+8, top[:8], func() {
			_, getErr := c.Get(keys)
			for _, err := range []error{getErr, c.Scan(func(*Entry) error { return nil }), c.Delete(keys)} {
				if !errors.Is(err, errDamaged) {
					t.Errorf("child %d: %v", i, err)
				}
			}
		})
	}
}

func TestWhatBboltWritesIsSound(t *testing.T) {
	t.Parallel()
	c, held := Of(t.TempDir()), map[Key]bool{}
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 25 {
		keys, start := make([]Key, 300), random.IntN(2000)
		for i := range keys {
			n := start + random.IntN(400)
			keys[i] = Key(fmt.Sprintf("%05d%s", n, strings.Repeat("k", n%7*80)))
		}
		err := c.Update(keys, func(i int, _ *Entry) *Entry {
			if delete(held, keys[i]); round%5 >= 2 {
				return nil
			}
			held[keys[i]] = true
			return &Entry{Result: fetch.Result{FinalURL: strings.Repeat("u", 1<<random.IntN(14))}}
		})
		listed := 0
		if err = errors.Join(err, c.Scan(func(*Entry) error { listed++; return nil })); err != nil || listed != len(held) {
			t.Fatalf("round %d: %d of %d entries, %v", round, listed, len(held), err)
		}
	}
}

func TestEveryRowOfAURLKeepsItsRestrictions(t *testing.T) {
	const rows = scanStep + 5
	c, keys := Of(t.TempDir()), append(slices.Repeat([]Key{"a"}, rows+1), "b")
	err := c.Update(keys, func(i int, _ *Entry) *Entry {
		e := &Entry{Restrictions: "no-save", Print: dedup.Fingerprint{Hi: 1, Lo: uint64(i)}, IsOneOfMany: keys[i] == "a"}
		if i == 0 {
			e.Restrictions = "max-size=1"
		}
		return e
	})
	count := func(restrictions Restrictions) (n, sum uint64) {
		err = errors.Join(err, c.ScanRestricted(t.Context(), []Restrictions{restrictions}, func(row dedup.Fingerprint) error {
			n, sum = n+row.Hi, sum+row.Lo
			return nil
		}))
		return n, sum
	}
	if n, sum := count("no-save"); n != rows+1 || sum != n*(n+1)/2 {
		t.Errorf("%d rows, which add up to %d", n, sum)
	}
	err = errors.Join(err, c.DropRestrictions([]Restrictions{"no-save"}), c.Delete([]Key{"a", "b"}))
	dropped, _ := count("no-save")
	if kept, _ := count("max-size=1"); dropped != 0 || kept != 1 || err != nil {
		t.Errorf("%d and %d rows are left, %v", dropped, kept, err)
	}
}
