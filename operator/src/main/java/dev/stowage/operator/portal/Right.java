package dev.stowage.operator.portal;

import dev.stowage.crds.Names;

/**
 * Something that Kubernetes may allow.
 *
 * @param namespace empty for the whole cluster
 * @param name empty for all of the resource
 */
record Right(String verb, String group, String resource, String namespace, String name) {
    static Right onNetwork(String verb, String name) {
        return new Right(verb, Names.GROUP, "storagenetworks", "", name);
    }

    static Right onSla(String verb, String namespace, String name) {
        return new Right(verb, Names.GROUP, "storageslas", namespace, name);
    }

    static Right core(String verb, String resource, String namespace, String name) {
        return new Right(verb, "", resource, namespace, name);
    }

    @Override
    public String toString() {
        return verb + " " + resource + (name.isEmpty() ? "" : "/" + name)
                + (namespace.isEmpty() ? "" : " in the namespace " + namespace);
    }
}
