package command

import (
	"github.com/tpktdump/tpktdump/internal/names/scl"
	"github.com/tpktdump/tpktdump/internal/names/tags"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
)

// NameFiles are the files that give names to values.
type NameFiles struct {
	SCL  []string
	Tags string
}

// Load reads the files into the dissectors' options. say takes what is wrong with a file that can still be used.
func (n NameFiles) Load(options *extras.Options, say func(string)) error {
	if len(n.SCL) > 0 {
		model, err := scl.Load(n.SCL...)
		if err != nil {
			return err
		}
		options.SCL = model
	}
	if n.Tags == "" {
		return nil
	}
	list, problems, err := tags.Load(n.Tags)
	for _, problem := range problems {
		say(problem.Error())
	}
	options.Tags = list
	return err
}
