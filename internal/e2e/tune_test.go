package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestTunedFlagsGiveThePredictedRows(t *testing.T) {
	t.Parallel()
	// More URLs than the sample holds, and than fit in the memory given.
	var input strings.Builder
	random := rand.New(rand.NewPCG(1, 2))
	for row := range 800_000 {
		if row%4 == 0 {
			row = random.IntN(row + 1)
		}
		fmt.Fprintf(&input, "http://a.com/%d\n", row)
	}
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "in.txt"), input.String())

	type advice struct {
		Flags   []string
		RowsOut float64 `json:"rows_out"`
	}
	var report struct {
		Share                    float64 `json:"sample_share"`
		Alternative, Recommended advice
	}
	tune := urlsieve(t, dir, "tune", "--json", "--memory", "32MiB", "--capacity", "10", "in.txt").exits(0)
	if err := json.Unmarshal([]byte(tune.stdout.String()), &report); err != nil {
		t.Fatal(err)
	}
	if report.Share >= 1 || !slices.Equal(report.Recommended.Flags, []string{"--exact", "--memory", "32MiB"}) {
		t.Errorf("report %+v", report)
	}
	if !strings.Contains(tune.stderr.String(), "a capacity of 10 is too small to predict") {
		t.Errorf("standard error: %s", &tune.stderr)
	}
	for _, a := range []advice{report.Alternative, report.Recommended} {
		run := urlsieve(t, dir, append(a.Flags, "--temp-dir", dir, "in.txt")...).exits(0)
		if rows := strings.Count(run.stdout.String(), "\n"); math.Abs(a.RowsOut/float64(rows)-1) > 0.02 {
			t.Errorf("%v gives %d rows, not about %.0f", a.Flags, rows, a.RowsOut)
		}
	}
}
