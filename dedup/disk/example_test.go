package disk_test

import (
	"context"
	"fmt"
	"os"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/dedup/disk"
)

// printNew prints the keys that no earlier call had, with room in memory for only two.
func printNew(dir string, keys ...string) error {
	state, err := disk.OpenState(dir)
	if err != nil {
		return err
	}
	defer state.Close()
	set, err := disk.NewSet(disk.Options{Options: dedup.Options{Capacity: 2}, Exact: true, State: state})
	if err != nil {
		return err
	}
	defer set.Close()

	var prints []dedup.Fingerprint
	for _, key := range keys {
		prints = append(prints, state.Info().Seed.Fingerprint([]byte(key)))
	}
	verdicts := make([]dedup.Verdict, len(prints))
	if err := set.Sift(prints, verdicts); err != nil {
		return err
	}
	next, err := set.Resolve(context.Background())
	if err != nil {
		return err
	}
	for i, key := range keys {
		if verdicts[i] == dedup.Held {
			if err := next(verdicts[i : i+1]); err != nil {
				return err
			}
		}
		if verdicts[i] == dedup.New {
			fmt.Print(key, " ")
		}
	}
	return set.Commit()
}

func Example() {
	dir, err := os.MkdirTemp("", "state")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)

	fmt.Println(printNew(dir, "a", "b", "c", "d", "a"))
	fmt.Println(printNew(dir, "b", "e", "d"))
	// Output:
	// a b c d <nil>
	// e <nil>
}
