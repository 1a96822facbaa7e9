// Trees measures a folder in and a folder out: large shards beside DuckDB, which writes one file, and many
// small files beside cp. A second argument, shards or small, runs only that part.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
)

const rounds = 3

type bench struct{ binary, scratch string }

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: trees BINARY [shards|small]")
	}
	b := bench{os.Args[1], filepath.Join(measure.Dir(), "trees-scratch")}
	wanted := func(part string) bool { return len(os.Args) == 2 || os.Args[2] == part }
	err := os.MkdirAll(b.scratch, 0o777)
	if err == nil && wanted("shards") {
		err = b.shards()
	}
	if err == nil && wanted("small") {
		err = b.smallFiles()
	}
	if err := errors.Join(err, os.RemoveAll(b.scratch)); err != nil {
		log.Fatal(err)
	}
}

// folder returns the path of a folder of so many files, and has them written unless an earlier run did.
func folder(files int, ending string, write func(number int, path string) error) (string, error) {
	dir := filepath.Join(measure.Dir(), fmt.Sprintf("tree-%d-%s", files, ending))
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}
	draft := dir + ".part"
	for number := range files {
		path := filepath.Join(draft, fileName(number, ending))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return "", err
		}
		if err := write(number, path); err != nil {
			return "", err
		}
	}
	return dir, os.Rename(draft, dir)
}

// fileName puts a hundred files in each subfolder.
func fileName(number int, ending string) string {
	return filepath.Join(fmt.Sprintf("%03d", number/100), fmt.Sprintf("%05d.%s", number, ending))
}

// fresh keeps the removal of an earlier output, and what the disk still owes for it, out of a command's time.
func fresh(output string, args ...string) measure.Command {
	return measure.Command{Args: args, Before: func() error {
		err := os.RemoveAll(output)
		if err == nil {
			_, err = measure.Run(measure.Command{Args: []string{"sync", "-f", filepath.Dir(filepath.Clean(output))}})
		}
		return err
	}}
}
