const api = document.getElementById("api");
SwaggerUIBundle({ url: api.dataset.document, domNode: api, validatorUrl: null, tagsSorter: "alpha", defaultModelsExpandDepth: 0 });
