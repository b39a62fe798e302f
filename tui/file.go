package tui

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// createFile writes a new file. It leaves nothing behind if it fails.
func createFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return fill(file, write)
}

// replaceFile leaves the old file as it is until the new one is whole.
func replaceFile(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	if err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	if err = fill(file, write); err != nil {
		return err
	}
	if err = os.Rename(file.Name(), path); err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// fill writes and closes a new file, or removes it.
func fill(file *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 64<<10)
	err := write(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// cancellable is a writer that fails once its context has ended.
type cancellable struct {
	ctx context.Context
	io.Writer
}

func (c cancellable) Write(data []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Writer.Write(data)
}
