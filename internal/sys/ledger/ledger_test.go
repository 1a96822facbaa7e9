package ledger

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLedgerAgreesWithAMap(t *testing.T) {
	l, err := Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	type download struct {
		pending bool
		result  string
		waiters []string
	}
	model := map[Key]download{}
	random := rand.New(rand.NewPCG(5, 6))
	for step := range 3000 {
		key := Key{Hi: random.Uint64N(20), Lo: random.Uint64N(3)} // three crowded buckets
		text, want := fmt.Sprint("text ", step), model[key]
		switch action := random.IntN(6); {
		case action == 0:
			l.Begin(key)
			want.pending, want.result = true, ""
		case action == 1 && want.pending:
			var answered []string
			for waiter := range l.Finish(key, []byte(text)) {
				answered = append(answered, string(waiter))
			}
			if !slices.Equal(answered, want.waiters) {
				t.Fatalf("step %d: answered %q, want %q", step, answered, want.waiters)
			}
			want = download{result: text}
		default:
			if result, waits := l.Ask(key, []byte(text)); string(result) != want.result || waits != want.pending {
				t.Fatalf("step %d: got %q, %v; want %+v", step, result, waits, want)
			} else if waits {
				want.waiters = append(want.waiters, text)
			}
		}
		model[key] = want
	}
	l.Close()
	if l.Begin(Key{}); l.Err() == nil {
		t.Error("no error from a closed file")
	}
}
