package job

import (
	"io"
	"os"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// outputs are the files that the commit will finish, and that are given up if the run fails.
type outputs struct {
	stdout  io.Writer
	cores   int // that may compress one
	files   []*output.File
	writers []*format.Writer // that fill them
}

func (o *outputs) standard() *output.File {
	return output.Stream(output.StandardName, os.Stdout, o.stdout)
}

func (o *outputs) create(path string, mode output.Mode) (file *output.File, err error) {
	if path == "" || path == "-" {
		file = o.standard()
	} else if file, err = output.CreateOn(path, mode, o.cores); err != nil {
		return nil, err
	}
	o.files = append(o.files, file)
	return file, nil
}

// keep has the commit finish a writer.
func (o *outputs) keep(w *format.Writer) pipeline.Sink {
	o.writers = append(o.writers, w)
	return w
}

func (o *outputs) sync() error {
	for _, file := range o.files {
		if err := file.Sync(); err != nil {
			return err
		}
	}
	return nil
}

func (o *outputs) finish(lasting bool) error {
	for _, w := range o.writers {
		if err := w.Finish(); err != nil {
			return err
		}
	}
	for _, file := range o.files {
		if err := file.Finish(lasting); err != nil {
			return err
		}
	}
	return nil
}

func (o *outputs) place(lasting bool) error {
	for _, file := range o.files {
		if err := file.Place(lasting); err != nil {
			return err
		}
	}
	return nil
}

func (o *outputs) close() {
	for _, w := range o.writers {
		w.Close()
	}
	for _, file := range o.files {
		file.Close()
	}
}
