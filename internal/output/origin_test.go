package output

import (
	"os"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

func TestAKeptFileKnowsItsInput(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"day1", "day2", "out"} {
		if err := os.WriteFile(name, []byte("https://example.com/"+name), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	tree := &Tree{TreeOptions: TreeOptions{Dir: ".", Keeps: true}, opened: time.UnixMilli(1e12)}
	if tree.sign("out", "day1"); durable.Label("out") == "" {
		t.Skip("no extended attributes here")
	}
	if got, want := durable.Label("out"), "1 1000000000000 24 2b1b64cee7a24ee2"; got != want {
		t.Errorf("the label is %q, want %q", got, want)
	}
	isAnothers := func(input string) bool {
		file, _ := tree.Has("out")
		return tree.IsAnothers("out", file, input)
	}
	if isAnothers("day1") || !isAnothers("day2") {
		t.Error("the inputs are not told apart")
	}
	if _ = os.Chtimes("out", time.Time{}, time.Now()); isAnothers("day2") {
		t.Error("touching the file did not void its label")
	}
}
