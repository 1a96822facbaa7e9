package store

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"testing"
)

func TestLeftoversGoButALiveRunsFilesStay(t *testing.T) {
	dir := t.TempDir()
	open := func() (*files, *looseBody) {
		s := mustOpen(t, Config{Dir: dir}).(*files)
		body, err := s.Begin(pageOf(1))
		if err != nil {
			t.Fatal(err)
		}
		return s, body.(*looseBody)
	}
	live, liveBody := open()
	killed, killedBody := open()
	killedBody.file.Close()
	killed.lock.Close()
	next := mustOpen(t, Config{Dir: dir})
	if _, err := os.Stat(killedBody.file.Name()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the killed run's file is still there: %v", err)
	}
	next.Close()
	if err := liveBody.Commit(nil); err != nil {
		t.Error(err)
	}
	live.Close()
	var left []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		left = append(left, path)
		return err
	})
	if err != nil || !slices.Equal(left, []string{".", "01", liveBody.path}) {
		t.Errorf("left %q, %v", left, err)
	}
}
