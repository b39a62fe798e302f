package main

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const modulePath = "github.com/tpktdump/tpktdump"

// TestExportedNames holds the importable packages to their names and signatures.
func TestExportedNames(t *testing.T) {
	config := packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: root}
	loaded, err := packages.Load(&config, importablePackages(t)...)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, pkg := range loaded {
		if len(pkg.Errors) > 0 {
			t.Fatal(pkg.Errors[0])
		}
		for _, line := range exportedNames(pkg.Types) {
			lines = append(lines, pkg.PkgPath+": "+line)
		}
	}
	checkPromises(t, "testdata/api.txt", lines)
}

func importablePackages(t *testing.T) []string {
	all, err := packages.Load(&packages.Config{Mode: packages.NeedName, Dir: root}, "./...")
	if err != nil {
		t.Fatal(err)
	}
	var paths []string
	for _, pkg := range all {
		internal := slices.Contains(strings.Split(pkg.PkgPath, "/"), "internal")
		if pkg.Name != "main" && !internal {
			paths = append(paths, pkg.PkgPath)
		}
	}
	return paths
}

// exportedNames returns a line for each thing that another module can depend on.
func exportedNames(pkg *types.Package) []string {
	var lines []string
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			lines = append(lines, fmt.Sprintf("const %s %s = %s", name, typeText(object.Type()), object.Val().ExactString()))
		case *types.Var:
			lines = append(lines, fmt.Sprintf("var %s %s", name, typeText(object.Type())))
		case *types.Func:
			lines = append(lines, "func "+name+signatureText(object.Signature()))
		case *types.TypeName:
			lines = append(lines, typeLines(name, object.Type())...)
		}
	}
	return lines
}

func typeLines(name string, typ types.Type) []string {
	var lines []string
	switch underlying := typ.Underlying().(type) {
	case *types.Interface:
		// One line for all its methods: a new one would break those who implement it.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+signatureText(method.Signature()))
		}
		return []string{fmt.Sprintf("type %s interface{%s}", name, strings.Join(methods, "; "))}
	case *types.Struct:
		lines = append(lines, "type "+name+" struct")
		for field := range underlying.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("field %s.%s %s", name, field.Name(), typeText(field.Type())))
			}
		}
	default:
		lines = append(lines, fmt.Sprintf("type %s %s", name, typeText(underlying)))
	}
	if types.Comparable(typ) {
		lines = append(lines, "comparable "+name)
	}
	lines = append(lines, methodLines(name, typ)...)
	return append(lines, methodLines("*"+name, types.NewPointer(typ))...)
}

func methodLines(receiver string, typ types.Type) []string {
	var lines []string
	for selection := range types.NewMethodSet(typ).Methods() {
		method := selection.Obj().(*types.Func)
		if method.Exported() {
			lines = append(lines, fmt.Sprintf("method (%s) %s%s", receiver, method.Name(), signatureText(method.Signature())))
		}
	}
	return lines
}

// signatureText leaves out the names of parameters, which callers do not depend on.
func signatureText(signature *types.Signature) string {
	text := "(" + tupleText(signature.Params())
	if signature.Variadic() {
		text += "..."
	}
	return text + ") (" + tupleText(signature.Results()) + ")"
}

func tupleText(tuple *types.Tuple) string {
	var parts []string
	for variable := range tuple.Variables() {
		parts = append(parts, typeText(variable.Type()))
	}
	return strings.Join(parts, ", ")
}

func typeText(typ types.Type) string {
	if signature, ok := typ.(*types.Signature); ok {
		return "func" + signatureText(signature)
	}
	return types.TypeString(typ, func(pkg *types.Package) string {
		return strings.TrimPrefix(pkg.Path(), modulePath+"/")
	})
}
